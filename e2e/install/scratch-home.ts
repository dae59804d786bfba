import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { connectNode } from "../support/adapter.js";
import { built } from "../support/files.js";
import { cleanups, scratchFolder } from "../support/processes.js";

const MOVING = [
  "XDG_CONFIG_HOME",
  "APPDATA",
  "CODEX_HOME",
  "CLAUDE_CONFIG_DIR",
  "GEMINI_CLI_HOME",
  "COPILOT_HOME",
  "SPOOLER_URL",
];

/** A user who has nothing yet, in a project folder. Their local service ends with the test file. */
export function scratchHome() {
  const home = scratchFolder();
  const project = join(home, "project");
  const data = join(home, "data", "spindl");
  mkdirSync(project);
  const env = {
    ...Object.fromEntries(MOVING.map((name) => [name, ""])),
    HOME: home,
    USERPROFILE: home,
    LOCALAPPDATA: join(home, "data"),
    SPINDL_DATA_FOLDER: data,
  };
  const run = (args: string[], more: NodeJS.ProcessEnv = {}, cli = built("cli.js")) =>
    new Promise<{ code: unknown; stdout: string; stderr: string }>((resolve) => {
      const options = { cwd: project, env: { ...process.env, ...env, ...more } };
      execFile(process.execPath, [cli, ...args], options, (error, stdout, stderr) =>
        resolve({ code: error ? error.code : 0, stdout, stderr }),
      ).stdin?.end();
    });
  cleanups.push(() => run(["stop"]));
  const addressFile = join(data, "local", "address.json");

  return {
    home,
    data,
    env,
    run,
    addressFile,
    address: () => JSON.parse(readFileSync(addressFile, "utf8")),
    read: (path: string) => readFileSync(join(home, path), "utf8"),
    write(path: string, text: string) {
      mkdirSync(dirname(join(home, path)), { recursive: true });
      writeFileSync(join(home, path), text);
    },
    /** Starts an installed entry as a desktop app does: with a bare PATH, and none of the shell's variables. */
    start: (entry: { args: string[]; env?: Record<string, string> }) =>
      connectNode(entry.args, { env: { ...env, PATH: project, SPINDL_DATA_FOLDER: "", ...entry.env } }),
  };
}

export const spoolIdIn = (summary: string) => /\bs[0-9a-f]{8,}\b/.exec(summary)?.[0] ?? "";
