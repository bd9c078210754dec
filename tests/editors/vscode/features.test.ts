import { rm, writeFile } from "node:fs/promises";
import * as path from "node:path";

import { expect, type Locator } from "@playwright/test";

import { RETRY, test } from "./editor.js";

test("format and rename; unopened files are checked", async ({ editor, page }) => {
  await editor.open("untidy");
  await editor.expectLine(3, "next; Γ={x: clock(α₁)} R={α₁} Q=∅");
  // VS Code abandons formatting when the editor's state changes meanwhile.
  await expect(async () => {
    await editor.command("Format Document");
    await expect(editor.text).toContainText("let x = makeClock", RETRY);
  }).toPass();
  await editor.expectSaved(["let x = makeClock in (", "  resume x; // early", "  next;", "  drop x", ")"]);

  await editor.goToLine(4);
  await page.keyboard.press("F2");
  await expect(page.locator(".rename-box input")).toBeFocused();
  await page.keyboard.type("tick'\n");
  await editor.expectSaved(["let tick' = makeClock in (", "  resume tick'; // early", "  next;", "  drop tick'", ")"]);

  const unopened = path.join(editor.folder, "unopened.clocks");
  await writeFile(unopened, "makeClock\n");
  await editor.expectErrorsInWorkspace(1);
  await rm(unopened);
  await editor.expectErrorsInWorkspace(0);
});

test("long hints are whole; clocks are styled; hover, definition and completion", async ({ editor, page }) => {
  await editor.open("aliases", { settings: { "x10clocks.hints.layout": "full" } });
  await editor.expectLine(4, "resume y; Γ={x: clock(α₁), y: clock(α₁), z: clock(α₂)} R={α₁, α₂} Q={α₁}");
  const nameIn = (line: RegExp, name: string): Locator =>
    editor.text.locator(".view-line").filter({ hasText: line }).getByText(name, { exact: true }).first();
  await expect(nameIn(/drop\sx/, "x")).toHaveCSS("font-style", "italic");
  await expect(nameIn(/drop\sz/, "z")).toHaveCSS("font-weight", "700");

  await editor.goToLine(6);
  await editor.command("Show or Focus Hover");
  await expect(page.getByRole("tooltip", { name: "Made on line 3" })).toBeVisible();
  await page.keyboard.press("Escape");
  await page.keyboard.press("F12");
  await expect(page.locator('[id="status.editor.selection"]')).toContainText("Ln 3, Col 5");

  await editor.goToLine(4);
  await page.keyboard.type(" resume ");
  await page.keyboard.press("Control+Space");
  await expect(page.locator(".suggest-widget .focused .label-name")).toHaveText("z");
  await page.keyboard.press("Enter");
  await page.keyboard.type("; drop y;");
  await expect(nameIn(/drop\sx/, "x")).toHaveCSS("text-decoration-line", "line-through");
});
