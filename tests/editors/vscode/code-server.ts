import { type ChildProcess, execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdir, readdir, readFile, writeFile } from "node:fs/promises";
import * as path from "node:path";
import { promisify } from "node:util";

import { expect } from "@playwright/test";

import { required } from "./environment.js";

const run = promisify(execFile);

const EXTENSION_LOG = "X10 Clocks.log";

export type Settings = Record<string, unknown>;

/** VS Code's back end, with the built .vsix installed and all of its state under one folder. */
export class CodeServer {
  #process: ChildProcess | undefined;

  constructor(readonly home: string) {}

  /** Returns the address to open. */
  async start(settings: Settings, askForTrust: boolean): Promise<string> {
    // As in any remote window, the settings of the machine are apart from those of the user.
    for (const scope of ["User", "Machine"]) {
      const own = Object.entries(settings).filter(
        ([key]) => (key === "x10clocks.server.path") === (scope === "Machine"),
      );
      await writeJson(path.join(this.home, "data", scope, "settings.json"), Object.fromEntries(own));
    }
    const env = {
      ...process.env,
      EXTENSIONS_GALLERY: "{}",
      HOME: this.home,
      XDG_CONFIG_HOME: this.home,
      XDG_DATA_HOME: this.home,
      XDG_CACHE_HOME: this.home,
    };
    const command = [
      required("X10CLOCKS_CODE_SERVER"),
      `--user-data-dir=${path.join(this.home, "data")}`,
      `--extensions-dir=${path.join(this.home, "extensions")}`,
    ];
    await run(process.execPath, [...command, "--install-extension", required("X10CLOCKS_VSIX")], { env });

    const disabled = ["telemetry", "update-check", "getting-started-override", "proxy"];
    if (!askForTrust) disabled.push("workspace-trust");
    command.push("--auth=none", "--bind-addr=127.0.0.1:0", ...disabled.map((feature) => `--disable-${feature}`));
    const child = spawn(process.execPath, command, { env, cwd: this.home, detached: true });
    this.#process = child;

    let output = "";
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += String(chunk)));
    const listening = /(?<=listening on )http:\/\/127\.0\.0\.1:\d+(?=\/)/;
    await expect.poll(() => output, "code-server starts").toMatch(listening);
    return String(listening.exec(output));
  }

  /** The process ids of the language servers that run from the installed extension. */
  async languageServers(): Promise<number[]> {
    const { stdout } = await run("ps", ["-A", "-ww", "-o", "pid=,args="]);
    return stdout
      .split("\n")
      .filter((line) => line.includes(this.home) && line.endsWith("x10clocks lsp"))
      .map((line) => parseInt(line));
  }

  /** A test that needs no server can end before the extension has begun its log. */
  async waitForLog(): Promise<void> {
    const files = (): Promise<string[]> => readdir(path.join(this.home, "data", "logs"), { recursive: true });
    await expect.poll(async () => (await files()).map((file) => path.basename(file))).toContain(EXTENSION_LOG);
  }

  /** The errors and warnings in the extension's log, and those about it in the extension host's. */
  async loggedProblems(): Promise<string[]> {
    const logs = path.join(this.home, "data", "logs");
    const files = await readdir(logs, { recursive: true });
    const problemsIn = async (name: string): Promise<string[]> => {
      const found = files.filter((file) => path.basename(file) === name);
      expect(found, `VS Code keeps ${name}`).not.toEqual([]);
      const texts = await Promise.all(found.map((file) => readFile(path.join(logs, file), "utf8")));
      const entries = texts.flatMap((text) => text.split(/^(?=\d{4}-\d\d-\d\d )/m));
      return entries.filter((entry) => /^\S+ \S+ \[(error|warning)\]/.test(entry));
    };
    const ofHost = await problemsIn("remoteexthost.log");
    return [...(await problemsIn(EXTENSION_LOG)), ...ofHost.filter((entry) => entry.includes("x10clocks.x10clocks"))];
  }

  async stop(): Promise<void> {
    const child = this.#process;
    if (child?.pid === undefined || child.exitCode !== null) return;
    const exited = once(child, "exit");
    // The whole process group, so that a failed test leaves no extension host behind.
    process.kill(-child.pid, "SIGKILL");
    await exited;
  }
}

export async function writeJson(file: string, value: unknown): Promise<void> {
  await mkdir(path.dirname(file), { recursive: true });
  await writeFile(file, JSON.stringify(value));
}
