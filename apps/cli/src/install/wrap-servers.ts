// What `spindl install` does to the text of one client's file.
import { existsSync } from "node:fs";
import { isJsonObject, TOOLS_ENTRY } from "@spindl/contracts";
import type { Client } from "./clients.js";
import type { ConfigText } from "./files/config-text.js";
import { type FromSqlChoice, settleServer, settleToolsEntry } from "./from-sql-flag.js";
import { isSameFile, runningScript } from "./launcher.js";
import { DATA_FOLDER_FLAG, INSTALLED_FLAG, TOOLS_ENTRY_FLAG } from "./marks.js";
import type { Outcome } from "./plan.js";
import { remoteObstacle, urlMemberOf, wrapRemote } from "./remote-entry.js";
import { commandMembers, type Installed, type ServerEntry, serverEntries } from "./server-entry.js";
import { isAllowedAsItIs, ruleObstacle } from "./settings/server-rules.js";
import type { Settings } from "./settings/settings-files.js";
import { unwrapEntry } from "./unwrap-servers.js";
import { type EntryOptions, upgradeEntry } from "./upgrade-entry.js";

export interface WrapOptions extends EntryOptions, FromSqlChoice {
  settings: Settings[];
  remote?: boolean;
  /** A hook needs the spooler tools even where no server is wrapped. */
  isHooked?: boolean;
  /** The file as it was before spindl, if that is known. */
  original?: ConfigText;
}

/** Such as `spindl`, `spindl@latest`, `spindl.cmd` or `…/spindl/dist/cli.js`. */
const SPINDL_COMMAND = /(^|[\\/])spindl(\.cmd|@[^\\/]*|[\\/]dist[\\/]cli\.js)?$/;

function commonFlags({ clientName, dataFolder, toolsEntry }: WrapOptions): string[] {
  const flags = [INSTALLED_FLAG, "--client", clientName, "--set=SPOOLER_URL=local"];
  if (dataFolder) flags.push(DATA_FOLDER_FLAG + dataFolder);
  if (toolsEntry !== TOOLS_ENTRY) flags.push(TOOLS_ENTRY_FLAG + toolsEntry);
  return flags;
}

function wrapWords({ name }: ServerEntry, options: WrapOptions): string[] {
  // With names kept, the prefix only tells whose spools these are.
  const prefix = /[\p{L}\p{N}]/u.test(name) ? name : "server";
  const listing = ["--keep-names", "--no-built-ins", `--prefix=${prefix}`];
  return [...options.launcher, "wrap", ...commonFlags(options), ...listing];
}

export function usesSpindl({ config, envPath }: ServerEntry, words: string[]): boolean {
  const startsSpindl = (word: string, index: number): boolean =>
    ["wrap", "run", "mcp"].includes(words[index + 1] ?? "") &&
    (SPINDL_COMMAND.test(word) || isSameFile(word, runningScript()));
  return words.some(startsSpindl) || config.keys(envPath).some((name) => /^(SPOOLER|SPINDL)_/.test(name));
}

function commandObstacle(entry: ServerEntry, words: string[]): string | undefined {
  const [command = ""] = words;
  if (usesSpindl(entry, words)) return "it uses spindl already";
  // A "command" such as `npx -y server`, which some clients split or give to a shell.
  const isWholeLine = /^[^\\/]*\s/.test(command) || (words.length === 1 && /\s/.test(command));
  return isWholeLine && !existsSync(command)
    ? 'its "command" holds arguments; move them to "args"'
    : undefined;
}

/** Why the client could not, or may not, start this server through spindl. `words` is the server's own command. */
function clientObstacle(
  entry: ServerEntry,
  words: string[] | undefined,
  { settings, toolsEntry }: Pick<WrapOptions, "settings" | "toolsEntry">,
): string | undefined {
  const isElsewhere = entry.get("remote") === true || entry.get("experimental_environment") === "remote";
  if (isElsewhere || entry.get("sandboxEnabled") === true)
    return "it runs where the local service is out of reach";
  if (entry.config.get([...entry.path, "dev", "debug"]))
    return 'its "dev.debug" would debug spindl in its place';
  return ruleObstacle(settings, words, toolsEntry);
}

/** Why a server that is wrapped should not be. */
export function installedObstacle(
  entry: ServerEntry,
  { kind, addedWords }: Installed,
  options: Pick<WrapOptions, "settings" | "toolsEntry">,
): string | undefined {
  if (kind === "tools" || isAllowedAsItIs(entry, options.settings)) return undefined;
  return clientObstacle(entry, kind === "command" ? entry.words?.slice(addedWords) : undefined, options);
}

function wrapEntry(entry: ServerEntry, options: WrapOptions): Omit<Outcome, "server"> {
  const { words, installed } = entry;
  if (isAllowedAsItIs(entry, options.settings))
    return { action: "keep", reason: "a rule allows it by its command" };
  if (installed) {
    const reason = installedObstacle(entry, installed, options);
    if (!reason) return upgradeEntry(entry, installed.launcher, options);
    return { ...unwrapEntry(entry, installed, options.original), reason };
  }
  if (words) {
    const reason = commandObstacle(entry, words) ?? clientObstacle(entry, words, options);
    if (reason) return { action: "keep", reason };
    entry.prependWords([...wrapWords(entry, options), "--"]);
    return { action: "wrap" };
  }
  if (!urlMemberOf(entry)) return { action: "keep", reason: "it has no command that spindl can read" };
  const reason = options.remote
    ? (remoteObstacle(entry) ?? clientObstacle(entry, undefined, options))
    : "it is remote; see --remote";
  if (reason) return { action: "keep", reason };
  wrapRemote(entry, wrapWords(entry, options));
  return { action: "wrap", reason: "if it needs a sign-in, run `spindl login URL`" };
}

/** The entry that serves the spooler tools for all the others. */
function addToolsEntry(config: ConfigText, client: Client, options: WrapOptions): Outcome {
  const entries = serverEntries(config, client);
  const name = options.toolsEntry;
  const value = {
    ...(client.stdioType && { type: client.stdioType }),
    // Some versions of Zed need this, and their files show it.
    ...(entries.some((entry) => entry.get("source") === "custom") && { source: "custom" }),
    ...commandMembers(client, [...options.launcher, "mcp", ...commonFlags(options)]),
    ...client.newEntry,
  };
  if (config.get([client.list]) === undefined) config.set([client.list], { [name]: value });
  else config.set([client.list, name], value);
  return { server: name, action: "add" };
}

export function wrapServers(config: ConfigText, client: Client, options: WrapOptions): Outcome[] {
  const list = config.get([client.list]);
  if (list !== undefined && list !== null && !isJsonObject(list)) {
    throw new Error(`"${client.list}" must be an object with a member for each server`);
  }
  const outcomes = serverEntries(config, client).map((entry) => {
    const isNew = !entry.installed || !entry.flag("--client");
    const outcome = { server: entry.label, ...wrapEntry(entry, options) };
    const isWrapped = entry.installed && entry.installed.kind !== "tools";
    // An entry that a rule allows by its command must not change.
    const mayChange = isWrapped && !isAllowedAsItIs(entry, options.settings);
    return mayChange ? settleServer(entry, isNew, outcome, options) : outcome;
  });
  const kinds = serverEntries(config, client).flatMap(({ installed }) => installed?.kind ?? []);
  if ((kinds.length > 0 || options.isHooked) && !kinds.includes("tools"))
    outcomes.push(addToolsEntry(config, client, options));
  const entries = serverEntries(config, client);
  return outcomes.map((outcome) => {
    const entry = entries.find(({ label }) => label === outcome.server);
    const mayChange = entry?.installed?.kind === "tools" && !isAllowedAsItIs(entry, options.settings);
    return mayChange ? settleToolsEntry(entry, entries, outcome) : outcome;
  });
}
