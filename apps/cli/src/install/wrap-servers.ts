// What `spindl install` does to the text of one client's file.
import { existsSync } from "node:fs";
import { isJsonObject } from "@spindl/contracts";
import type { Client } from "./clients.js";
import type { ConfigText } from "./files/config-text.js";
import { isSameFile, runningScript } from "./launcher.js";
import { INSTALLED_FLAG } from "./marks.js";
import { remoteObstacle, urlMemberOf, wrapRemote } from "./remote-entry.js";
import { commandMembers, type ServerEntry, serverEntries } from "./server-entry.js";

export interface WrapOptions {
  launcher: string[];
  /** Named in each entry, as some clients do not pass on the variables from which it follows. */
  dataFolder?: string;
  remote?: boolean;
}

/** What became of one entry. */
export interface Outcome {
  server: string;
  action: "wrap" | "add" | "repair" | "unwrap" | "remove" | "keep";
  reason?: string;
}

const DATA_FOLDER_FLAG = "--set=SPINDL_DATA_FOLDER=";
const SPINDL_COMMAND = /(^|[\\/])spindl(\.cmd|@[^\\/]*|[\\/]dist[\\/]cli\.js)?$/;

function commonFlags({ maxBytes }: Client, { dataFolder }: WrapOptions): string[] {
  const flags = [INSTALLED_FLAG, "--compact", "--set=SPOOLER_URL=local"];
  if (maxBytes) flags.push(`--set=SPOOLER_MAX_RESPONSE_BYTES=${maxBytes}`);
  if (dataFolder) flags.push(DATA_FOLDER_FLAG + dataFolder);
  return flags;
}

function wrapWords({ name, client }: ServerEntry, options: WrapOptions): string[] {
  // With names kept, the prefix only tells whose spools these are.
  const prefix = /[\p{L}\p{N}]/u.test(name) ? name : "server";
  const listing = ["--keep-names", "--no-built-ins", `--prefix=${prefix}`];
  return [...options.launcher, "wrap", ...commonFlags(client, options), ...listing];
}

function usesSpindl({ config, envPath }: ServerEntry, words: string[]): boolean {
  const startsSpindl = (word: string, index: number): boolean =>
    ["wrap", "run", "mcp"].includes(words[index + 1] ?? "") &&
    (SPINDL_COMMAND.test(word) || isSameFile(word, runningScript()));
  return words.some(startsSpindl) || config.keys(envPath).some((name) => /^(SPOOLER|SPINDL)_/.test(name));
}

function commandObstacle(entry: ServerEntry, words: string[]): string | undefined {
  const [command = ""] = words;
  if (usesSpindl(entry, words)) return "it uses spindl already";
  if (entry.get("sandboxEnabled") === true || entry.get("experimental_environment") === "remote") {
    return "it runs where the local service is out of reach";
  }
  // Some clients split such a command, or give it to a shell.
  const isWholeLine = /^[^\\/]*\s/.test(command) || (words.length === 1 && /\s/.test(command));
  return isWholeLine && !existsSync(command)
    ? 'its "command" holds arguments; move them to "args"'
    : undefined;
}

/** Follows Node, spindl and the data folder to their new places. Other flags stay, as the user may have edited them. */
function repair(
  entry: ServerEntry,
  old: string[],
  { launcher, dataFolder }: WrapOptions,
): Omit<Outcome, "server"> {
  const folderMoved = dataFolder && entry.replaceArgument(DATA_FOLDER_FLAG, DATA_FOLDER_FLAG + dataFolder);
  const launcherMoved =
    old.length !== launcher.length || old.some((word, at) => !isSameFile(word, launcher[at] ?? ""));
  if (launcherMoved) {
    entry.dropWords(old.length);
    entry.prependWords(launcher);
  }
  return folderMoved || launcherMoved
    ? { action: "repair" }
    : { action: "keep", reason: "installed already" };
}

function wrapEntry(entry: ServerEntry, options: WrapOptions): Omit<Outcome, "server"> {
  const { words, installed } = entry;
  if (installed) return repair(entry, installed.launcher, options);
  if (words) {
    const reason = commandObstacle(entry, words);
    if (reason) return { action: "keep", reason };
    entry.prependWords([...wrapWords(entry, options), "--"]);
    return { action: "wrap" };
  }
  if (!urlMemberOf(entry)) return { action: "keep", reason: "it has no command that spindl can read" };
  const reason = options.remote ? remoteObstacle(entry) : "it is remote; see --remote";
  if (reason) return { action: "keep", reason };
  wrapRemote(entry, wrapWords(entry, options));
  return { action: "wrap", reason: "if it needs a sign-in, run `spindl login URL`" };
}

/** The entry that serves the spooler tools for all the others. */
function addToolsEntry(config: ConfigText, client: Client, options: WrapOptions): Outcome {
  const entries = serverEntries(config, client);
  let name = "spindl";
  for (let count = 2; entries.some((entry) => entry.name === name); count++) name = `spindl-${count}`;
  const value = {
    ...(client.stdioType && { type: client.stdioType }),
    // Some versions of Zed need this, and their files show it.
    ...(entries.some((entry) => entry.get("source") === "custom") && { source: "custom" }),
    ...commandMembers(client, [...options.launcher, "mcp", ...commonFlags(client, options)]),
  };
  if (config.get([client.list]) === undefined) config.set([client.list], { [name]: value });
  else config.set([client.list, name], value);

  // Gemini starts only the servers on this list, if there is one. It is the user's rule, and not ours to change.
  const allowed = config.get(["mcp", "allowed"]);
  const isBarred = Array.isArray(allowed) && !allowed.includes(name);
  return { server: name, action: "add", reason: isBarred ? 'add it to "mcp.allowed" yourself' : undefined };
}

export function wrapServers(config: ConfigText, client: Client, options: WrapOptions): Outcome[] {
  const list = config.get([client.list]);
  if (list !== undefined && list !== null && !isJsonObject(list)) {
    throw new Error(`"${client.list}" must be an object with a member for each server`);
  }
  const outcomes = serverEntries(config, client).map((entry) => ({
    server: entry.label,
    ...wrapEntry(entry, options),
  }));
  const kinds = serverEntries(config, client).flatMap(({ installed }) => installed?.kind ?? []);
  if (kinds.length > 0 && !kinds.includes("tools")) outcomes.push(addToolsEntry(config, client, options));
  return outcomes;
}
