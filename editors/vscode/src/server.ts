import { setImmediate } from "node:timers/promises";

import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

import { findBinary } from "./binary.js";

const STOP_TIMEOUT_MS = 10_000;

/** The running language server, if any. */
export class Server {
  #client: LanguageClient | undefined;
  /** Starts and stops take turns, so that two quick restarts cannot leave two servers. */
  #turn = Promise.resolve();

  constructor(
    private readonly extensionPath: string,
    private readonly log: vscode.LogOutputChannel,
  ) {}

  restart(): Promise<void> {
    void this.stop();
    return this.#inTurn(() => this.#start());
  }

  stop(): Promise<void> {
    return this.#inTurn(async () => {
      // Lets messages of this tick go out first: the library would log each as "Starting server failed".
      await setImmediate();
      const client = this.#client;
      this.#client = undefined;
      if (client?.isRunning()) await client.dispose(STOP_TIMEOUT_MS);
    });
  }

  /** The client, once any start or stop that is under way has ended. */
  async client(): Promise<LanguageClient> {
    await this.#turn;
    if (!this.#client?.isRunning()) throw new Error("The language server is not running.");
    return this.#client;
  }

  /** The server needs the width of a tab to put hints in one column. */
  async sendTabSize(document: vscode.TextDocument): Promise<void> {
    const tabSize = vscode.window.visibleTextEditors.find((it) => it.document === document)?.options.tabSize;
    if (typeof tabSize !== "number" || !this.#client?.isRunning()) return;
    const textDocument = this.#client.code2ProtocolConverter.asTextDocumentIdentifier(document);
    await this.#client.sendNotification("x10clocks/tabSize", { textDocument, tabSize });
  }

  /** False also if no answer comes, as when an edit overtakes the question. */
  async isInLibrary(document: vscode.TextDocument): Promise<boolean> {
    if (!this.#client?.isRunning()) return false;
    const textDocument = this.#client.code2ProtocolConverter.asTextDocumentIdentifier(document);
    const answer = this.#client.sendRequest<boolean | null>("x10clocks/isInLibrary", { textDocument });
    return (await answer.catch(() => false)) === true;
  }

  async #start(): Promise<void> {
    const { command, cwd, version } = await findBinary(this.extensionPath);
    this.log.info(`Starting ${version} from ${command}`);
    this.#client = new LanguageClient(
      "x10clocks",
      "X10 Clocks",
      { command, args: ["lsp"], options: { cwd } },
      {
        documentSelector: [{ language: "clocks" }, { language: "x10" }],
        outputChannel: this.log,
        // Pushed diagnostics, which are those of unopened files. Pulled ones take the server's name.
        diagnosticCollectionName: "x10clocks-workspace",
        // The first hints must already follow the settings.
        initializationOptions: () => ({ hints: vscode.workspace.getConfiguration("x10clocks").get<unknown>("hints") }),
        middleware: {
          provideInlayHints: async (document, range, token, next) => {
            await this.sendTabSize(document);
            return next(document, range, token);
          },
        },
      },
    );
    await this.#client.start();
  }

  #inTurn(step: () => Promise<void>): Promise<void> {
    this.#turn = this.#turn.then(step).catch((failure: unknown) => {
      // Not awaited: the notification stays until it is answered.
      void this.#report(failure instanceof Error ? failure.message : String(failure));
    });
    return this.#turn;
  }

  async #report(message: string): Promise<void> {
    this.log.error(message);
    // A notification turns `[text](target)` into a link, and the message may quote a path.
    const plain = message.replaceAll("](", "]\u200b(");
    if (await vscode.window.showErrorMessage(plain, "Open Settings")) {
      await vscode.commands.executeCommand("workbench.action.openSettings", "x10clocks.server.path");
    }
  }
}
