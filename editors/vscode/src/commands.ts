import * as vscode from "vscode";
import { CodeAction, CodeActionRequest } from "vscode-languageclient/node";

import type { Server } from "./server.js";

const FIX_ALL = "source.fixAll.x10clocks";
const MESSAGE_MS = 5000;

export async function toggleHints(): Promise<void> {
  const hints = vscode.workspace.getConfiguration("x10clocks.hints");
  // A value in the workspace's settings would hide a change to the user's.
  const target =
    hints.inspect("enabled")?.workspaceValue === undefined
      ? vscode.ConfigurationTarget.Global
      : vscode.ConfigurationTarget.Workspace;
  await hints.update("enabled", !hints.get<boolean>("enabled"), target);
}

/** Asks the server itself: VS Code's own command gives up when diagnostics arrive while it waits. */
export async function fixAll(server: Server): Promise<void> {
  const document = vscode.window.activeTextEditor?.document;
  if (!document) return;
  const client = await server.client();
  const { version } = document;
  const start = { line: 0, character: 0 };
  const params = {
    textDocument: client.code2ProtocolConverter.asTextDocumentIdentifier(document),
    range: { start, end: start },
    context: { only: [FIX_ALL], diagnostics: [] },
  };
  const actions = await client.sendRequest(CodeActionRequest.type, params).catch((failure: unknown) => {
    if (document.version === version) throw failure;
  });
  const edit = await client.protocol2CodeConverter.asWorkspaceEdit(actions?.find((it) => CodeAction.is(it))?.edit);
  if (document.version !== version) {
    vscode.window.setStatusBarMessage("X10 Clocks: no fixes were applied, since the file has changed", MESSAGE_MS);
  } else if (edit) {
    await vscode.workspace.applyEdit(edit);
  } else {
    vscode.window.setStatusBarMessage("X10 Clocks: this file has no safe fixes", MESSAGE_MS);
  }
}
