// Gives each test a scratch home, and plans changes to clients' files there without starting a process.
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { parse as parseToml } from "@decimalturn/toml-patch";
import { type ParseError, parse as parseJsonc } from "jsonc-parser";
import { afterEach, beforeEach, expect, vi } from "vitest";
import { CLIENTS, type ClientFile, type ClientName } from "../../apps/cli/src/install/clients.js";
import { type InstallChoices, planInstall, planUninstall } from "../../apps/cli/src/install/plans.js";

export let home: string;
beforeEach(() => {
  home = fs.mkdtempSync(join(tmpdir(), "spindl-test-"));
  for (const name of ["HOME", "USERPROFILE"]) vi.stubEnv(name, home);
  const moving =
    "XDG_CONFIG_HOME XDG_DATA_HOME APPDATA LOCALAPPDATA CODEX_HOME CLAUDE_CONFIG_DIR GEMINI_CLI_HOME COPILOT_HOME";
  for (const name of [...moving.split(" "), "SPINDL_DATA_FOLDER"]) vi.stubEnv(name, undefined);
});
afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
  fs.rmSync(home, { recursive: true });
});

export function write(path: string, content: string | Buffer) {
  fs.mkdirSync(dirname(path), { recursive: true });
  fs.writeFileSync(path, content);
}

export function given(name: ClientName, content: string | Buffer) {
  const client = CLIENTS[name];
  const file: ClientFile = { name, client, path: client.userFiles()[0] as string, shared: false };
  write(file.path, content);
  const text = () => fs.readFileSync(file.path, "utf8");
  const run = (plan: ReturnType<typeof planInstall>) => {
    plan.apply?.();
    const ofServers = plan.outcomes.filter(({ server }) => server);
    return Object.fromEntries(ofServers.map(({ server, action, reason }) => [server, reason ?? action]));
  };
  return {
    path: file.path,
    text,
    value() {
      const errors: ParseError[] = [];
      const value =
        name === "codex" ? parseToml(text()) : parseJsonc(text(), errors, { allowTrailingComma: true });
      expect(errors).toEqual([]);
      return value;
    },
    edit: (change: (text: string) => string) => write(file.path, change(text())),
    install: (remote = false) => run(planInstall(file, { remote })),
    /** Gives what it says of settings, a line for each. */
    advise(choices: InstallChoices = {}) {
      const plan = planInstall(file, choices);
      plan.apply?.();
      return plan.outcomes
        .filter(({ server }) => !server)
        .map(({ action, reason }) => `${action}: ${reason}`);
    },
    uninstall: () => run(planUninstall(file)),
  };
}
