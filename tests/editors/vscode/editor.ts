import { cp, mkdtemp, readFile, rm } from "node:fs/promises";
import * as os from "node:os";
import * as path from "node:path";

import { test as base, expect, type FrameLocator, type Locator, type Page } from "@playwright/test";

import { CodeServer, type Settings, writeJson } from "./code-server.js";

export const PROGRAMS = path.resolve(import.meta.dirname, "../programs");
/** How long to wait for a key to take effect before pressing it again. */
export const RETRY = { timeout: 5000 };

const QUIET_WORKBENCH: Settings = {
  "workbench.startupEditor": "none",
  "files.autoSave": "off",
  "git.enabled": false,
  "telemetry.telemetryLevel": "off",
  "editor.minimap.enabled": false,
  "editor.quickSuggestions": { other: "off" },
  "security.workspace.trust.startupPrompt": "never",
};

interface OpenOptions {
  settings?: Settings;
  workspaceSettings?: Settings;
  untrusted?: boolean;
}

/** VS Code as a person sees it: keys in, pixels and saved files out. */
export class Editor {
  readonly folder: string;
  #file = "";
  #expectedProblem: string | undefined;

  constructor(
    readonly page: Page,
    readonly backEnd: CodeServer,
  ) {
    this.folder = path.join(backEnd.home, "my café");
  }

  /** Starts VS Code on a folder that holds a copy of one file of `programs/`, or of an `.x10` file's folder. */
  async open(program: string, options: OpenOptions = {}): Promise<void> {
    const isX10 = program.endsWith(".x10");
    const source = path.join(PROGRAMS, isX10 ? program : `${program}.clocks`);
    this.#file = path.join(this.folder, path.basename(source));
    await (isX10 ? cp(path.dirname(source), this.folder, { recursive: true }) : cp(source, this.#file));
    await writeJson(path.join(this.folder, ".vscode", "settings.json"), options.workspaceSettings ?? {});
    const address = await this.backEnd.start({ ...QUIET_WORKBENCH, ...options.settings }, options.untrusted ?? false);

    await this.page.route(
      (url) => url.protocol.startsWith("http") && url.origin !== address,
      (route) => route.abort(),
    );
    const payload = JSON.stringify([["openFile", `vscode-remote://${new URL(address).host}${encodeURI(this.#file)}`]]);
    await this.page.goto(`${address}/?${new URLSearchParams({ folder: this.folder, payload }).toString()}`);
    await expect(this.page.locator('[id="status.editor.mode"]')).toHaveText(isX10 ? "X10" : "X10 Clocks");
  }

  get text(): Locator {
    return this.page.locator(".editor-instance .view-lines").first();
  }

  get errors(): Locator {
    return this.page.locator(".squiggly-error");
  }

  /** Waits until a line, with its hint, is drawn as given, aside from spaces and the change after the state. */
  async expectLine(number: number, expected: string): Promise<void> {
    const drawn = async (): Promise<string | undefined> => {
      // Lines are placed by position, in any order.
      const lines = await this.text
        .locator(".view-line")
        .evaluateAll((all: HTMLElement[]) => all.sort((a, b) => a.offsetTop - b.offsetTop).map((l) => l.textContent));
      return lines[number - 1]?.replace(/\s+|←.*/g, "");
    };
    await expect.poll(drawn, `line ${number}`).toBe(expected.replace(/\s+/g, ""));
  }

  /** Saves until the file on disk has these lines. */
  async expectSaved(lines: string[]): Promise<void> {
    await expect(async () => {
      await this.page.keyboard.press("ControlOrMeta+S");
      await expect.poll(() => readFile(this.#file, "utf8"), RETRY).toBe(lines.join("\n") + "\n");
    }).toPass();
  }

  /** Runs a command from the palette, once it is the first choice there. */
  async command(title: string): Promise<void> {
    const entry = this.page.locator(".quick-input-list .focused .label-name").getByText(title, { exact: true });
    await expect(async () => {
      await this.page.keyboard.press("F1");
      await this.page.locator(".quick-input-box input").fill(`>${title}`, RETRY);
      await expect(entry).toBeVisible(RETRY);
    }).toPass();
    await this.page.keyboard.press("Enter");
  }

  /** Puts the cursor at the end of a line. */
  async goToLine(number: number): Promise<void> {
    await this.text.locator(".view-line").first().click();
    await this.page.keyboard.press("ControlOrMeta+Home");
    for (let line = 1; line < number; line++) await this.page.keyboard.press("ArrowDown");
    await this.page.keyboard.press("End");
  }

  /** Waits until the status bar counts this many errors, in all files. */
  async expectErrorsInWorkspace(count: number): Promise<void> {
    await expect(this.page.locator('[id="status.problems"]')).toHaveText(new RegExp(`^\\s*${count}\\s`));
  }

  /** Goes to the first error and checks its message. */
  async goToError(message: string): Promise<void> {
    await expect(this.errors).not.toHaveCount(0);
    await this.goToLine(1);
    await this.page.keyboard.press("F8");
    await expect(this.page.locator(".marker-widget .message")).toContainText(message);
    await this.page.keyboard.press("Escape");
  }

  /** Opens the quick-fix menu, again if a late diagnostic closes it, and waits for this entry to be first. */
  async openQuickFixes(title: string): Promise<void> {
    await expect(async () => {
      await this.page.keyboard.press("Escape");
      await this.page.keyboard.press("ControlOrMeta+.");
      await expect(this.page.locator(".action-widget .focused")).toContainText(title, RETRY);
    }).toPass();
  }

  async applyQuickFix(title: string): Promise<void> {
    await this.openQuickFixes(title);
    await this.page.keyboard.press("Enter");
  }

  /** Clicks the code lens, again if it was being redrawn, and gives the timeline's page. */
  async openTimeline(): Promise<FrameLocator> {
    await expect(async () => {
      await this.page.locator(".codelens-decoration").getByText("Show timeline").click();
      await expect(this.page.locator(".editor-group-container")).toHaveCount(2, RETRY);
    }).toPass();
    return this.page.frameLocator("iframe.webview").frameLocator("#active-frame");
  }

  /** Waits for an error notification, which may then be in the log too. */
  async expectErrorMessage(message: string): Promise<void> {
    // A toast goes away by itself; the list does not.
    await this.command("Notifications: Show Notifications");
    await expect(this.page.locator(".notifications-center")).toContainText(message);
    await this.page.keyboard.press("Escape");
    this.#expectedProblem = message;
  }

  /** Leaves the window. No server may be left, and no error logged. */
  async quit(): Promise<void> {
    await this.backEnd.waitForLog();
    this.page.on("dialog", (dialog) => void dialog.accept());
    await this.page.goto("about:blank");
    await expect.poll(() => this.backEnd.languageServers(), "servers left running").toEqual([]);
    const expected = this.#expectedProblem;
    const problems = await this.backEnd.loggedProblems();
    expect(problems.filter((entry) => expected === undefined || !entry.includes(expected))).toEqual([]);
  }
}

/** Each test gets a VS Code of its own, which must then quit cleanly. */
export const test = base.extend<{ editor: Editor }>({
  editor: async ({ page }, use, info) => {
    const backEnd = new CodeServer(await mkdtemp(path.join(os.tmpdir(), "vscode-")));
    try {
      const editor = new Editor(page, backEnd);
      await use(editor);
      if (info.status === "passed") await editor.quit();
      else await page.screenshot({ path: info.outputPath("failure.png") });
    } finally {
      await backEnd.stop();
      await rm(backEnd.home, { recursive: true, force: true, maxRetries: 5 });
    }
  },
});
