import { readFile } from "node:fs/promises";
import path from "node:path";

import { expect } from "@playwright/test";

import { PROGRAMS, RETRY, test } from "./editor.js";

test("an X10 file is coloured and fixed, and a name leads to another file", async ({ editor, page }) => {
  const colours = { comments: "#008000", strings: "#ff0000", types: "#ff00ff" };
  await editor.open("x10/Main.x10", { settings: { "editor.tokenColorCustomizations": colours } });
  const expected = { zero: "rgb(0, 128, 0)", twice: "rgb(255, 0, 0)", Rail: "rgb(255, 0, 255)" };
  for (const [word, colour] of Object.entries(expected)) {
    await expect(editor.text.getByText(word).first(), word).toHaveCSS("color", colour);
  }

  await expect(page.locator(".squiggly-hint")).toHaveCount(1);
  await editor.command("X10 Clocks: Apply All Safe Fixes");
  await expect(editor.text).toContainText("Clock.advanceAll();");
  await page.keyboard.press("ControlOrMeta+S");

  await editor.goToLine(5);
  // The answer comes once the other file is indexed.
  await expect(async () => {
    await page.keyboard.press("F12");
    await expect(page.locator(".tab.active")).toContainText("Counter.x10", RETRY);
  }).toPass();
  await expect(page.locator('[id="status.editor.selection"]')).toContainText("Ln 5, Col 16");
  await editor.command("Show or Focus Hover");
  await expect(page.getByRole("tooltip", { name: "Counts some steps." })).toBeVisible();
});

test("a finish that would hang is shown, drawn and fixed in X10", async ({ editor }) => {
  await editor.open("x10-hang/Hang.x10");
  await editor.goToError("this `finish` waits for ever: it still holds clock `c`");
  await editor.expectLine(4, "val c = Clock.make(); Γ={c} R={c} Q=∅");

  const picture = (await editor.openTimeline()).locator("svg.timeline");
  await expect(picture).toContainText("a2 waits for a1 on c");

  await editor.goToError("this `finish` waits for ever");
  await editor.applyQuickFix("Insert `c.drop();`");
  await expect(editor.errors).toHaveCount(0);
  await editor.expectLine(8, "c.drop(); Γ={c} R=∅ Q=∅");
  await expect(picture).toContainText("ok: every activity ended");
});

test("editing a callee changes the diagnostic and hints of its caller without a save", async ({ editor, page }) => {
  await editor.open("x10-callee/Caller.x10");
  await expect(editor.errors).toHaveCount(1);
  await editor.expectLine(4, "Callee.work(c); Γ={c} R=∅ Q=∅");

  // Side by side, so that the caller is never focused or drawn afresh.
  await page.getByRole("treeitem", { name: "Callee.x10" }).click({ modifiers: ["Alt"] });
  const callee = page.locator(".editor-instance .view-lines").nth(1);
  await callee.getByText("drop").click();
  await page.keyboard.press("ControlOrMeta+Shift+K");
  await expect(editor.errors).toHaveCount(0);
  await editor.expectLine(4, "Callee.work(c); Γ={c} R={c} Q=∅");
  await expect(page.locator(".tab.dirty")).toContainText("Callee.x10");

  await page.keyboard.press("ControlOrMeta+Z");
  await expect(editor.errors).toHaveCount(1);
  await editor.expectLine(4, "Callee.work(c); Γ={c} R=∅ Q=∅");
});

test("a clock is styled, and `c.` completes its members", async ({ editor, page }) => {
  await editor.open("x10-callee/Caller.x10");
  const lastUse = editor.text.locator(".view-line").filter({ hasText: "c.advance" });
  await expect(lastUse.getByText("c", { exact: true }).first()).toHaveCSS("text-decoration-line", "line-through");

  await editor.goToLine(3);
  await page.keyboard.type("\nc.");
  await expect(page.locator(".suggest-widget .label-name").filter({ hasText: "resume" })).toBeVisible();
  await page.keyboard.type("res");
  // VS Code narrows the list a moment after the keys, and Enter takes whatever is chosen by then.
  await expect(page.locator(".suggest-widget .focused .label-name")).toHaveText("resume");
  await page.keyboard.press("Enter");
  await expect(editor.text).toContainText("c.resume()");
});

test("a method is renamed across two files", async ({ editor, page }) => {
  await editor.open("x10/Main.x10");
  await editor.goToLine(5);
  // VS Code offers no rename until the server has started.
  await expect(async () => {
    await page.keyboard.press("F2");
    await expect(page.locator(".rename-input")).toBeFocused(RETRY);
  }).toPass();
  await page.keyboard.type("step\n");
  await expect(editor.text).toContainText(".step");
  await expect.poll(() => readFile(path.join(editor.folder, "Counter.x10"), "utf8")).toContain("def step(");
});

test("a name leads into the library, which is read-only", async ({ editor, page }) => {
  const workspaceSettings = { "x10clocks.library": path.join(PROGRAMS, "x10-library") };
  await editor.open("x10-callee/Caller.x10", { workspaceSettings });
  await editor.text.getByText("Clock", { exact: true }).first().click();
  // The answer comes once the library is found.
  await expect(async () => {
    await page.keyboard.press("F12");
    await expect(page.locator(".tab.active")).toContainText("Clock.x10", RETRY);
  }).toPass();
  // At the start of a file, Backspace changes nothing even while it is still writable.
  await expect(async () => {
    await page.keyboard.press("ControlOrMeta+Home");
    await page.keyboard.press("Backspace");
    await expect(page.locator(".monaco-editor-overlaymessage")).toContainText("read-only", RETRY);
  }).toPass();
});
