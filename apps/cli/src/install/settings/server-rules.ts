// Rules on which servers a client may start. They see only an entry's command, which wrapping replaces.
import { basename } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { isJsonObject } from "@spindl/contracts";
import type { ServerEntry } from "../server-entry.js";
import { listIn, type Settings } from "./settings-files.js";

/** One member of each rule in `allowedMcpServers` or `deniedMcpServers`, as Claude Code and Copilot have them. */
function named(settings: Settings[], list: "allowed" | "denied", member: string): unknown[] {
  return listIn(settings, [`${list}McpServers`]).flatMap((rule) =>
    isJsonObject(rule) && rule[member] ? [rule[member]] : [],
  );
}

const has = (list: unknown[], value: unknown): boolean => list.some((item) => isDeepStrictEqual(item, value));
const isCodexRequirements = ({ path }: Settings): boolean => basename(path) === "requirements.toml";

/** Whether a rule allows this entry by its command as it now stands, which must then not change. */
export function isAllowedAsItIs({ name, words = [] }: ServerEntry, settings: Settings[]): boolean {
  const identity = ["mcp_servers", name, "identity", "command"];
  const commands = settings.flatMap(
    ({ config }) => config.get([...identity, "executable"]) ?? config.get(identity) ?? [],
  );
  return has(named(settings, "allowed", "serverCommand"), words) || has(commands, words[0]);
}

function obstacleIn(one: Settings, words: string[] | undefined, toolsEntry: string): string | undefined {
  const { config } = one;
  const rules = (list: "allowed" | "denied", member: string): unknown[] => named([one], list, member);
  if (has(rules("denied", "serverCommand"), words)) return "denies it by its command";
  if (!words && rules("denied", "serverUrl").length + rules("allowed", "serverUrl").length > 0) {
    return "has rules on servers' URLs";
  }
  const listsCommands = isCodexRequirements(one)
    ? config.get(["mcp_servers"]) !== undefined
    : rules("allowed", "serverCommand").length > 0;
  if (listsCommands) return "allows servers by their commands";
  if (has([...rules("denied", "serverName"), ...listIn([one], ["mcp", "excluded"])], toolsEntry)) {
    return `denies the server "${toolsEntry}", which has the tools for a summary`;
  }
  // Gemini's list is "mcp.allowed".
  const names = [...rules("allowed", "serverName"), ...listIn([one], ["mcp", "allowed"])];
  const list = [["allowedMcpServers"], ["mcp", "allowed"]].find((path) => Array.isArray(config.get(path)));
  const isBarred = list && !has(names, toolsEntry) && !has(names, "*");
  return isBarred ? `lacks "${toolsEntry}" in "${list.join(".")}"; add it, and install again` : undefined;
}

/** Why the rules keep this server from being wrapped. `words` is its own command, which a remote server lacks. */
export function ruleObstacle(
  settings: Settings[],
  words: string[] | undefined,
  toolsEntry: string,
): string | undefined {
  for (const one of settings) {
    const obstacle = obstacleIn(one, words, toolsEntry);
    if (obstacle) return `${one.path} ${obstacle}`;
  }
  return undefined;
}
