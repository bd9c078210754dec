import { expect } from "@playwright/test";

import { test } from "./editor.js";

const HELD = "Γ={x: clock(α₁)} R={α₁} Q=∅";
const RESUMED = "Γ={x: clock(α₁)} R={α₁} Q={α₁}";
const TWO_FAULTS_FIXED = ["let x = makeClock in (", "  work;", "  resume x;", "  next;", "  rest;", "  drop x", ")"];

test("a missing drop is shown, with hints, and its fix removes it", async ({ editor }) => {
  await editor.open("missing-drop");
  await editor.expectLine(3, `work; ${HELD}`);
  await editor.expectLine(4, `resume x ${RESUMED}`);
  expect(await editor.backEnd.languageServers()).toHaveLength(1);

  await editor.goToError("clock `x` is not dropped");
  await editor.applyQuickFix("Insert `drop x`");
  await expect(editor.errors).toHaveCount(0);
  await editor.expectSaved([
    "let x = makeClock in (",
    "  async x (",
    "    work;",
    "    resume x;",
    "    drop x",
    "  );",
    "  drop x",
    ")",
  ]);
});

test("a missing resume is fixed; typing and deleting update diagnostics and hints", async ({ editor, page }) => {
  await editor.open("missing-resume");
  await editor.goToError("clock `x` is not resumed before `next`");
  await editor.applyQuickFix("Insert `resume x`");
  await editor.expectLine(3, `resume x; ${RESUMED}`);
  await expect(editor.errors).toHaveCount(0);

  await editor.goToLine(3);
  await page.keyboard.type("\nresume x; // 🕰 é");
  await editor.expectLine(4, `resume x; // 🕰 é ${RESUMED}`);
  await editor.goToError("clock `x` is resumed twice in one phase");

  await editor.goToLine(3);
  for (let line = 0; line < 3; line++) await page.keyboard.press("ControlOrMeta+Shift+K");
  await editor.expectLine(3, "drop x Γ={x: clock(α₁)} R=∅ Q=∅");
  await expect(editor.errors).toHaveCount(0);
  await page.keyboard.press("ControlOrMeta+A");
  await page.keyboard.press("Delete");
  await editor.expectLine(1, "");
});

test("fix-all runs as a command and on save", async ({ editor, page }) => {
  const onSave = { "editor.codeActionsOnSave": { "source.fixAll.x10clocks": "explicit" } };
  await editor.open("two-faults", { settings: { "[clocks]": onSave } });
  await expect(editor.errors).toHaveCount(2);
  await editor.command("X10 Clocks: Apply All Safe Fixes");
  await expect(editor.errors).toHaveCount(0);

  await page.keyboard.press("ControlOrMeta+Z");
  await expect(editor.errors).toHaveCount(2);
  await editor.expectSaved(TWO_FAULTS_FIXED);
});
