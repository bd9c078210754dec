import * as vscode from "vscode";

import { fixAll, toggleHints } from "./commands.js";
import { protectLibrary } from "./library.js";
import { Server } from "./server.js";
import { timelineCommand } from "./timeline.js";

let server: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const log = vscode.window.createOutputChannel("X10 Clocks", { log: true });
  server = new Server(context.extensionPath, log);
  const restart = server.restart.bind(server);

  context.subscriptions.push(
    log,
    protectLibrary(server),
    vscode.commands.registerCommand("x10clocks.restartServer", restart),
    vscode.commands.registerCommand("x10clocks.toggleHints", toggleHints),
    vscode.commands.registerCommand("x10clocks.fixAll", fixAll.bind(undefined, server)),
    vscode.commands.registerCommand("x10clocks.showTimeline", timelineCommand(server)),
    vscode.commands.registerCommand("x10clocks.showLog", () => {
      log.show();
    }),
    vscode.window.onDidChangeTextEditorOptions(({ textEditor }) => server?.sendTabSize(textEditor.document)),
    // Granting trust fires this too, when the workspace names a binary.
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("x10clocks.server.path")) await restart();
    }),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
