import * as path from "node:path";

import { expect } from "@playwright/test";

import { test } from "./editor.js";

const README_PICTURE = path.resolve(import.meta.dirname, "../../../docs/images/vscode.png");

const WINDOW = { width: 900, height: 650 };
const PANEL_HEIGHT = 135;

test.use({ viewport: WINDOW, deviceScaleFactor: 2 });

test("the README's screenshot shows hints, the lens, a diagnostic and the quick fixes", async ({ editor, page }) => {
  await editor.open("stencil", {
    settings: {
      "workbench.colorTheme": "Default Dark Modern",
      "workbench.activityBar.location": "hidden",
      "workbench.layoutControl.enabled": false,
      "workbench.colorCustomizations": { "editorInlayHint.foreground": "#a8a8a8" },
      "window.commandCenter": false,
      "breadcrumbs.enabled": false,
      "editor.fontSize": 16,
      "editor.lineHeight": 25,
      "editor.cursorBlinking": "solid",
      "editor.scrollBeyondLastLine": false,
      "editor.matchBrackets": "never",
    },
  });
  await editor.command("View: Close Primary Side Bar");
  await editor.command("View: Toggle Problems");
  const panel = page.locator(".part.panel");
  await expect(panel).toContainText("clock `c` is not dropped");
  await panel.hover({ position: { x: WINDOW.width / 2, y: 0 }, force: true });
  await page.mouse.down();
  await page.mouse.move(WINDOW.width / 2, WINDOW.height - PANEL_HEIGHT);
  await page.mouse.up();

  await editor.expectLine(5, "resume c; Γ={c: clock(α₁)} R={α₁} Q={α₁}");
  await expect(page.locator(".codelens-decoration")).toHaveText("Show timeline");
  await editor.goToError("clock `c` is not dropped");
  await editor.openQuickFixes("Insert `drop c`");
  await page.mouse.move(WINDOW.width / 2, 0);
  if (process.env.X10CLOCKS_SCREENSHOT === "1") await page.screenshot({ path: README_PICTURE });
});
