// The MCP clients that `spindl install` knows: where each keeps its servers, and in what form.
import { existsSync, readdirSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

export interface Client {
  /** The paths at which the user's own list of servers may be. */
  userFiles(): string[];
  /** Relative to a project's folder. */
  projectFiles: string[];
  /** The member that holds its servers. */
  list: string;
  /** The member under which the user's file also holds a list for each project. */
  listsByProject?: string;
  /** Members that a new entry needs beside its command. */
  newEntry?: Record<string, unknown>;
  /** Settings, in the same file, without which wrapped servers fare worse. They are added where the user has none. */
  needs?: { member: string; value: unknown; why: string }[];
  /** The `type` of a stdio server's entry, for a client that requires one. */
  stdioType?: string;
  /** Whether `command` is an array that holds the arguments too. */
  commandIsArray?: boolean;
  /** Whether the client expands variables, such as `${API_KEY}`, in an entry. */
  hasVariables?: boolean;
  /** The client's names for these members of an entry, where they differ. */
  members?: { env?: string; url?: string; headers?: string };
}

const home = (...parts: string[]): string => join(homedir(), ...parts);
const xdgConfig = (...parts: string[]): string =>
  join(process.env.XDG_CONFIG_HOME || home(".config"), ...parts);

/** Where desktop apps keep their settings. */
function appData(...parts: string[]): string {
  if (process.platform === "win32") return join(process.env.APPDATA || home("AppData", "Roaming"), ...parts);
  return process.platform === "darwin"
    ? home("Library", "Application Support", ...parts)
    : xdgConfig(...parts);
}

/** The paths in `parent` whose names begin with `prefix`. None if `parent` is no folder or cannot be read. */
export function pathsIn(parent: string, prefix = ""): string[] {
  try {
    return readdirSync(parent)
      .filter((name) => name.startsWith(prefix))
      .map((name) => join(parent, name));
  } catch {
    return [];
  }
}

function claudeDesktopFiles(): string[] {
  const packages = join(process.env.LOCALAPPDATA || home("AppData", "Local"), "Packages");
  const fromStore = pathsIn(packages, "Claude_").map((folder) => join(folder, "LocalCache", "Roaming"));
  return [appData(), ...fromStore].map((folder) => join(folder, "Claude", "claude_desktop_config.json"));
}

function vscodeFiles(): string[] {
  const users = ["Code", "Code - Insiders"].map((edition) => appData(edition, "User"));
  const profiles = users.flatMap((user) => pathsIn(join(user, "profiles")));
  return [...users, ...profiles].map((folder) => join(folder, "mcp.json"));
}

function zedFolder(): string {
  if (process.platform === "win32") return appData("Zed");
  return process.platform === "darwin" ? home(".config", "zed") : xdgConfig("zed");
}

const FOLDERS = {
  "claude-code": () => process.env.CLAUDE_CONFIG_DIR || home(".claude"),
  cursor: () => home(".cursor"),
  codex: () => process.env.CODEX_HOME || home(".codex"),
  gemini: () => join(process.env.GEMINI_CLI_HOME || home(), ".gemini"),
  windsurf: () => (process.platform === "win32" ? appData("devin") : xdgConfig("devin")),
  opencode: () => xdgConfig("opencode"),
  copilot: () => process.env.COPILOT_HOME || home(".copilot"),
};

/** A path in the folder where a client keeps the user's settings. */
export const clientFolder = (name: keyof typeof FOLDERS, ...parts: string[]): string =>
  join(FOLDERS[name](), ...parts);

const OPENCODE_FILES = ["opencode.json", "opencode.jsonc"];

export const CLIENTS = {
  "claude-code": {
    userFiles: () => [join(process.env.CLAUDE_CONFIG_DIR || home(), ".claude.json")],
    projectFiles: [".mcp.json"],
    list: "mcpServers",
    listsByProject: "projects",
    stdioType: "stdio",
    hasVariables: true,
  },
  "claude-desktop": { userFiles: claudeDesktopFiles, projectFiles: [], list: "mcpServers" },
  cursor: {
    userFiles: () => [clientFolder("cursor", "mcp.json")],
    projectFiles: [".cursor/mcp.json"],
    list: "mcpServers",
    hasVariables: true,
  },
  vscode: {
    userFiles: vscodeFiles,
    projectFiles: [".vscode/mcp.json"],
    list: "servers",
    stdioType: "stdio",
    hasVariables: true,
  },
  codex: {
    userFiles: () => [clientFolder("codex", "config.toml")],
    projectFiles: [".codex/config.toml"],
    list: "mcp_servers",
    members: { headers: "http_headers" },
    // Codex waits only a second for a server. `required` would wait too, but end the session if one is down.
    needs: [{ member: "mcp_optional_startup_grace_ms", value: 5000, why: "to wait for wrapped servers" }],
  },
  gemini: {
    userFiles: () => [clientFolder("gemini", "settings.json")],
    projectFiles: [".gemini/settings.json"],
    list: "mcpServers",
    hasVariables: true,
    members: { url: "httpUrl" },
  },
  windsurf: {
    userFiles: () => [
      home(".codeium", "windsurf", "mcp_config.json"),
      clientFolder("windsurf", "mcp_config.json"),
    ],
    projectFiles: [".devin/mcp_config.json"],
    list: "mcpServers",
    hasVariables: true,
    members: { url: "serverUrl" },
  },
  zed: {
    userFiles: () => [join(zedFolder(), "settings.json")],
    projectFiles: [".zed/settings.json"],
    list: "context_servers",
  },
  opencode: {
    userFiles: () => OPENCODE_FILES.map((name) => clientFolder("opencode", name)),
    projectFiles: OPENCODE_FILES,
    list: "mcp",
    stdioType: "local",
    commandIsArray: true,
    hasVariables: true,
    members: { env: "environment" },
  },
  copilot: {
    userFiles: () => [clientFolder("copilot", "mcp-config.json")],
    projectFiles: [".github/mcp.json"],
    list: "mcpServers",
    stdioType: "local",
    newEntry: { tools: ["*"] },
    hasVariables: true,
  },
} satisfies Record<string, Client>;

export type ClientName = keyof typeof CLIENTS;
export const CLIENT_NAMES = Object.keys(CLIENTS) as ClientName[];

export function membersOf(client: Client): Required<NonNullable<Client["members"]>> {
  return { env: "env", url: "url", headers: "headers", ...client.members };
}

/** A configuration file that exists. */
export interface ClientFile {
  name: ClientName;
  client: Client;
  path: string;
  /** True for a project's file, which others may share. */
  shared: boolean;
}

/** The user's files, then those of the project in the working folder. */
export function findClientFiles(names: ClientName[] = CLIENT_NAMES): ClientFile[] {
  return [...new Set(names)].flatMap((name) => {
    const client: Client = CLIENTS[name];
    const own = client.userFiles();
    const paths = new Set([...own, ...client.projectFiles.map((file) => join(process.cwd(), file))]);
    return [...paths].filter(existsSync).map((path) => ({ name, client, path, shared: !own.includes(path) }));
  });
}

/** Of a client's files, the one that stands for the settings that hold everywhere, such as a hook. */
export function isMainFile({ client, path }: ClientFile): boolean {
  const own = client.userFiles();
  return path === (own.find(existsSync) ?? own[0]);
}

export const filesIn = (folder: string, name: RegExp): string[] =>
  pathsIn(folder).filter((path) => name.test(path));

/** In a subagent's Markdown file, the line `tools: …` with the items below it. */
export const toolListIn = (text: string): string | undefined => /^tools:.*(\r?\n[ \t-].*)*/m.exec(text)?.[0];
