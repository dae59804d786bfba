// The files, beside that of its servers, that hold a client's rules.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { messageOf } from "@spindl/contracts";
import { type ClientFile, type ClientName, clientFolder, filesIn } from "../clients.js";
import { readConfigFile } from "../files/config-file.js";
import type { ConfigText } from "../files/config-text.js";
import type { Path } from "../files/syntax.js";
import type { Outcome } from "../plan.js";

export interface Settings {
  path: string;
  config: ConfigText;
  /** For settings that hold in one project only, that project's folder. */
  project?: string;
}

/** An administrator's folder. */
function system(linux: string, macOs: string, windows: [variable: string, ...string[]]): string {
  const [variable, ...parts] = windows;
  if (process.platform === "win32") return join(process.env[variable] ?? "C:\\", ...parts);
  return process.platform === "darwin" ? macOs : linux;
}

const MAC = "/Library/Application Support";

const PLACES: Partial<Record<ClientName, { everywhere(): string[]; inProject?: string[] }>> = {
  "claude-code": {
    everywhere() {
      const managed = system("/etc/claude-code", `${MAC}/ClaudeCode`, ["ProgramFiles", "ClaudeCode"]);
      const parts = filesIn(join(managed, "managed-settings.d"), /\.json$/);
      return [clientFolder("claude-code", "settings.json"), join(managed, "managed-settings.json"), ...parts];
    },
    inProject: [".claude/settings.json", ".claude/settings.local.json"],
  },
  cursor: { everywhere: () => [clientFolder("cursor", "permissions.json")] },
  codex: {
    everywhere: () => [
      join(system("/etc/codex", "/etc/codex", ["ProgramData", "OpenAI", "Codex"]), "requirements.toml"),
    ],
  },
  gemini: {
    everywhere() {
      const managed = system("/etc/gemini-cli", `${MAC}/GeminiCli`, ["ProgramData", "gemini-cli"]);
      return [clientFolder("gemini"), managed].flatMap((folder) => [
        join(folder, "settings.json"),
        ...filesIn(join(folder, "policies"), /\.toml$/),
      ]);
    },
    inProject: [".gemini/settings.json"],
  },
  copilot: {
    everywhere() {
      const managed = system("/etc/github-copilot", `${MAC}/GitHubCopilot`, [
        "ProgramFiles",
        "GitHubCopilot",
      ]);
      return [clientFolder("copilot", "settings.json"), join(managed, "managed-settings.json")];
    },
  },
};

/** The project in the working folder, and those that the client's file lists. */
export function projectsOf({ client }: ClientFile, config: ConfigText): string[] {
  return [
    ...new Set([process.cwd(), ...(client.listsByProject ? config.keys([client.listsByProject]) : [])]),
  ];
}

/** The settings that bear on the servers in a file, whose text is `config`. Each that cannot be read gives a warning. */
export function settingsOf(
  file: ClientFile,
  config: ConfigText,
): { settings: Settings[]; unread: Outcome[] } {
  const { everywhere, inProject = [] } = PLACES[file.name] ?? {};
  const places = new Map<string, string | undefined>();
  for (const project of projectsOf(file, config)) {
    for (const name of inProject) places.set(join(project, name), project);
  }
  // The home folder may be listed as a project too.
  for (const path of everywhere?.() ?? []) places.set(path, undefined);
  const settings: Settings[] = [];
  const unread: Outcome[] = [];
  for (const [path, project] of places) {
    try {
      if (existsSync(path)) settings.push({ path, project, config: readConfigFile(path).config });
    } catch (error) {
      unread.push({
        file: path,
        server: "",
        action: "warn",
        reason: `its rules are unknown: ${messageOf(error)}`,
      });
    }
  }
  return { settings, unread };
}

/** The items of a list, from each of these files that has it. */
export function listIn(settings: Settings[], path: Path): unknown[] {
  return settings.flatMap(({ config }) => {
    const list = config.get(path);
    return Array.isArray(list) ? list : [];
  });
}
