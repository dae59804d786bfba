// What each client's rules are asked: may a model that was given a summary also query it?
import type { ClientFile } from "../clients.js";
import type { ConfigText } from "../files/config-text.js";
import type { Outcome } from "../plan.js";
import type { ServerEntry } from "../server-entry.js";
import type { Addition } from "./additions.js";
import type { Settings } from "./settings-files.js";

/** The tools that are safe to allow, as they need a spool's id. Others list every project's spools, or write files. */
export const ALLOWED_TOOLS = ["spooler_sql", "spooler_read"];

export interface Setup {
  file: ClientFile;
  /** The text of that file, with spindl in it. */
  config: ConfigText;
  settings: Settings[];
  wrapped: ServerEntry[];
  /** With a hook, any server or command that runs without asking may give a summary. */
  isHooked: boolean;
  toolsEntry: string;
  /** The client's name for a tool of an entry. */
  toolName(entry: string, tool: string): string;
}

/** A rule to add, or a warning where none can help. */
export type Advice = Addition | Outcome;

export function cannotQuery(file: string, cause: string): Outcome {
  return { file, server: "", action: "warn", reason: `a model may be unable to query a summary: ${cause}` };
}

/** In a pattern, `*` is any text. */
export function matches(pattern: unknown, name: string): boolean {
  const parts = String(pattern)
    .split("*")
    .map((part) => part.replace(/\W/g, "\\$&"));
  return new RegExp(`^${parts.join(".*")}$`).test(name);
}

/** Whether a rule's pattern covers some tool whose results may be summarised. */
export function coversWrapped(pattern: unknown, { wrapped, isHooked, toolName }: Setup): boolean {
  if (isHooked) return true;
  return wrapped.some(({ name }) => {
    const start = toolName(name, "");
    return String(pattern).startsWith(start) || matches(pattern, start);
  });
}
