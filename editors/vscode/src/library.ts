import * as vscode from "vscode";

import type { Server } from "./server.js";

/** Makes a file of X10's library read-only when it is first shown, whatever its permissions are. */
export function protectLibrary(server: Server): vscode.Disposable {
  // Once is enough, and leaves the user free to make it writable again.
  const protectedDocuments = new WeakSet<vscode.TextDocument>();
  return vscode.window.onDidChangeActiveTextEditor(async (editor) => {
    const document = editor?.document;
    if (document?.languageId !== "x10" || protectedDocuments.has(document)) return;
    // The command acts on whichever editor is active by then.
    if ((await server.isInLibrary(document)) && vscode.window.activeTextEditor?.document === document) {
      protectedDocuments.add(document);
      await vscode.commands.executeCommand("workbench.action.files.setActiveEditorReadonlyInSession");
    }
  });
}
