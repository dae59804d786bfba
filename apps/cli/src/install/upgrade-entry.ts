// Brings an entry that the installer wrote earlier up to date. Flags that the user has changed stay as they are.
import { TOOLS_ENTRY } from "@spindl/contracts";
import type { ClientName } from "./clients.js";
import { isAsLasting } from "./launcher.js";
import { DATA_FOLDER_FLAG, TOOLS_ENTRY_FLAG } from "./marks.js";
import type { Outcome } from "./plan.js";
import type { ServerEntry } from "./server-entry.js";

export interface EntryOptions {
  clientName: ClientName;
  launcher: string[];
  /** Written into each entry, as some clients do not pass on the variables that decide it. */
  dataFolder?: string;
  /** The name of the entry that serves the spooler tools. */
  toolsEntry: string;
}

/** Before there was `--client`, the installer wrote `--compact` and these limits. */
const FORMER_LIMITS: Partial<Record<ClientName, number>> = {
  "claude-code": 50_000,
  vscode: 8000,
  codex: 10_000,
  gemini: 40_000,
};

function upgradeFlags(entry: ServerEntry, { clientName, toolsEntry }: EntryOptions): void {
  if (entry.flag("--compact") && !entry.flag("--client")) {
    entry.removeFlag("--compact");
    entry.removeFlag(`--set=SPOOLER_MAX_RESPONSE_BYTES=${FORMER_LIMITS[clientName]}`);
    entry.addFlags(["--client", clientName]);
  }
  if (toolsEntry !== TOOLS_ENTRY || entry.flag(TOOLS_ENTRY_FLAG)) entry.setFlag(TOOLS_ENTRY_FLAG, toolsEntry);
}

/** Follows Node, spindl and the data folder to their new places. */
function repairPaths(entry: ServerEntry, old: string[], { launcher, dataFolder }: EntryOptions): void {
  if (dataFolder && entry.flag(DATA_FOLDER_FLAG)) entry.setFlag(DATA_FOLDER_FLAG, dataFolder);
  if (old.length === launcher.length && old.every((word, at) => isAsLasting(word, launcher[at] ?? "")))
    return;
  entry.dropWords(old.length);
  entry.prependWords(launcher);
}

export function upgradeEntry(
  entry: ServerEntry,
  old: string[],
  options: EntryOptions,
): Omit<Outcome, "server"> {
  const before = entry.config.text;
  repairPaths(entry, old, options);
  const repaired = entry.config.text;
  upgradeFlags(entry, options);
  if (entry.config.text !== repaired) return { action: "upgrade" };
  return repaired === before ? { action: "keep", reason: "installed already" } : { action: "repair" };
}
