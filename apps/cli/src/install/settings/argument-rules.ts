// A client's policies and hooks that may judge a tool's arguments. They cannot see those that a statement fills.
// Which tools a server has is unknown here, so in doubt a rule counts.
import { readFileSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { CLIENT_FACTS, isJsonObject } from "@spindl/contracts";
import { type ClientFile, type ClientName, clientFolder, filesIn, pathsIn } from "../clients.js";
import { readConfigFile } from "../files/config-file.js";
import type { ConfigText } from "../files/config-text.js";
import type { ServerEntry } from "../server-entry.js";
import { matches } from "./advice.js";
import { listIn, projectsOf, type Settings } from "./settings-files.js";

/** Hooks that run before any tool whose name their `matcher` fits, and those that run before every MCP tool. */
const BEFORE_TOOL = /^(PreToolUse|PermissionRequest|BeforeTool)$/i;
const BEFORE_MCP = /^(beforeMCPExecution|pre_mcp_tool_use)$/;
const PLUGIN_HOOK = /tool\.execute\.before|permission\.ask/;

const isFile = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFile() === true;
const copilotHooks = (projects: string[]): string[] =>
  [clientFolder("copilot", "hooks"), ...projects.map((one) => join(one, ".github/hooks"))].flatMap((folder) =>
    filesIn(folder, /\.json$/),
  );

/** The files of rules that are not among a client's settings. */
const MORE_FILES: Partial<Record<ClientName, (projects: string[]) => string[]>> = {
  // A plugin lies in cache/MARKETPLACE/PLUGIN/VERSION.
  "claude-code": () =>
    pathsIn(clientFolder("claude-code", "plugins/cache"))
      .flatMap((marketplace) => pathsIn(marketplace).flatMap((plugin) => pathsIn(plugin)))
      .map((version) => join(version, "hooks/hooks.json")),
  cursor: (projects) =>
    [clientFolder("cursor"), ...projects.map((one) => join(one, ".cursor"))].map((folder) =>
      join(folder, "hooks.json"),
    ),
  vscode: copilotHooks,
  codex: (projects) =>
    [clientFolder("codex"), ...projects.map((one) => join(one, ".codex"))].flatMap((folder) => [
      join(folder, "hooks.json"),
      join(folder, "config.toml"),
    ]),
  gemini: (projects) => [
    ...projects.flatMap((one) => filesIn(join(one, ".gemini/policies"), /\.toml$/)),
    ...pathsIn(clientFolder("gemini", "extensions")).flatMap((extension) => [
      join(extension, "hooks/hooks.json"),
      ...filesIn(join(extension, "policies"), /\.toml$/),
    ]),
  ],
  windsurf: (projects) =>
    [
      join(homedir(), ".codeium/windsurf"),
      clientFolder("windsurf"),
      ...projects.map((one) => join(one, ".windsurf")),
    ].map((folder) => join(folder, "hooks.json")),
  opencode: (projects) =>
    [clientFolder("opencode"), ...projects.map((one) => join(one, ".opencode"))].flatMap((folder) =>
      ["plugin", "plugins"].flatMap((name) => filesIn(join(folder, name), /\.[mc]?[jt]s$/)),
    ),
  copilot: copilotHooks,
};

/** Whether a hook's matcher may fit a tool whose name begins with `prefix`. */
function mayFit(matcher: unknown, prefix: string, client: ClientName): boolean {
  if (typeof matcher !== "string") return true;
  return matcher.split("|").some((alternative) => {
    const [, anchor, start = "", pattern] = /^\(?(\^?)\(?([\w-]*)(.*?)\)?\$?$/.exec(alternative.trim()) ?? [];
    if (prefix.startsWith(start) || start.startsWith(prefix) || /^mcp$/i.test(start)) return true;
    // A client's own tools have capitals, and another server's begin with mcp.
    if (anchor || /^([A-Z]|mcp_)/.test(start)) return false;
    // Gemini looks for any matcher anywhere in a name, so `write_file` fits a server's tool too.
    return Boolean(pattern) || (client === "gemini" && start !== "run_shell_command");
  });
}

/** What in one file may judge the arguments of a server's tools. */
function ruleIn(file: Settings, server: string, client: ClientName): string | undefined {
  const prefix = CLIENT_FACTS[client].toolName(server, "");
  const isOfServer = (name: unknown): boolean =>
    String(name).startsWith(prefix) || matches(name, `${prefix}tool`);
  const rulesAt = (...path: string[]) => listIn([file], path).filter(isJsonObject);

  const hook = file.config
    .keys(["hooks"])
    .find((event) =>
      rulesAt("hooks", event).some(
        ({ matcher }) =>
          BEFORE_MCP.test(event) || (BEFORE_TOOL.test(event) && mayFit(matcher, prefix, client)),
      ),
    );
  if (hook) return `a ${hook} hook`;
  const policies = [
    ...rulesAt("rule").filter(({ argsPattern }) => argsPattern),
    ...rulesAt("safety_checker"),
  ];
  const hasPolicy = policies.some(({ mcpName, toolName = "*" }) =>
    mcpName ? matches(mcpName, server) : [toolName].flat().some(isOfServer),
  );
  if (hasPolicy) return "a policy";
  const permissions = ["allow", "ask", "deny"].flatMap((list) => listIn([file], ["permissions", list]));
  if (
    permissions.some((rule) => /^[^(]+\(.+\)$/.test(String(rule)) && isOfServer(String(rule).split("(")[0]))
  )
    return "a permission rule";
  return client === "opencode" && listIn([file], ["plugin"]).length > 0 ? "a plugin" : undefined;
}

/** Gives a function that tells which rule may judge a server's arguments, as in "a policy in PATH". */
export function argumentRules(
  clientFile: ClientFile,
  config: ConfigText,
  settings: Settings[],
): (entry: ServerEntry) => string | undefined {
  const files = [{ path: clientFile.path, config }, ...settings];
  let forAll: string | undefined;
  for (const path of (MORE_FILES[clientFile.name]?.(projectsOf(clientFile, config)) ?? []).filter(isFile)) {
    try {
      if (/\.(json|toml)$/.test(path)) files.push({ path, config: readConfigFile(path).config });
      else if (PLUGIN_HOOK.test(readFileSync(path, "utf8"))) forAll ??= `a plugin in ${path}`;
    } catch {
      forAll ??= `a rule in ${path}, which cannot be read,`;
    }
  }
  return ({ name, project }) => {
    const bearing = files.filter((one: Settings) => !project || !one.project || one.project === project);
    for (const file of bearing) {
      const rule = ruleIn(file, name, clientFile.name);
      if (rule) return `${rule} in ${file.path}`;
    }
    return forAll;
  };
}
