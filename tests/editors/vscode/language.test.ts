import { expect } from "@playwright/test";

import { test } from "./editor.js";

const COMMENT = "rgb(0, 128, 0)";
const KEYWORD = "rgb(0, 0, 255)";
const PROCEDURE = "rgb(255, 0, 255)";
const NAME = "rgb(128, 128, 128)";

test("the grammar colours every construct", async ({ editor }) => {
  const colours = { comments: "#008000", keywords: "#0000ff", functions: "#ff00ff", variables: "#808080" };
  await editor.open("every-construct", {
    settings: {
      "[clocks]": { "editor.semanticHighlighting.enabled": false },
      "x10clocks.hints.enabled": false,
      "editor.tokenColorCustomizations": {
        ...colours,
        textMateRules: [
          { scope: ["keyword.control", "keyword.other", "storage"], settings: { foreground: colours.keywords } },
        ],
      },
    },
  });
  const keywords = ["def", "call", "let", "if", "else", "while", "repeat", "resume", "makeClock"];
  keywords.push("future", "force", "try", "throw", "catch", "finally", "signal");
  const expected = { still: COMMENT, phase: COMMENT, step: PROCEDURE, "drop'": NAME, wait: NAME };
  for (const [word, colour] of [...Object.entries(expected), ...keywords.map((word) => [word, KEYWORD] as const)]) {
    await expect(editor.text.getByText(word).first(), word).toHaveCSS("color", colour);
  }
});

test("Enter after a whole keyword starts a line, and each snippet is listed once", async ({ editor, page }) => {
  const settings = { "editor.quickSuggestions": { other: "on" }, "x10clocks.hints.enabled": false };
  await editor.open("missing-drop", { settings });
  await expect(editor.errors).toHaveCount(1);
  await editor.goToLine(1);
  await page.keyboard.press("ControlOrMeta+A");
  await page.keyboard.press("Delete");

  const suggestions = page.locator(".suggest-widget.visible .label-name");
  await page.keyboard.type("finish");
  await expect(suggestions).toHaveText(["finish", "finish (…)", "clocked finish (…)"]);
  await page.keyboard.type("\nlet");
  await editor.expectLine(2, "let");

  await expect(suggestions.filter({ hasText: "makeClock in" })).toHaveCount(1);
  await suggestions.filter({ hasText: "makeClock in" }).click();
  await editor.expectLine(2, "let c = makeClock in (");
  await page.keyboard.type("tick");
  await editor.expectLine(4, "drop tick");
});
