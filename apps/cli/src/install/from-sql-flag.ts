// Which entries have `--from-sql`.
import type { Outcome } from "./plan.js";
import type { ServerEntry } from "./server-entry.js";

const FLAG = "--from-sql";

export interface FromSqlChoice {
  /** `--from-sql` or `--no-from-sql`, which beats any rule. */
  fromSql?: boolean;
  /** The client's rule that may judge a server's arguments, if it has one. */
  argumentRule(entry: ServerEntry): string | undefined;
}

const hasFromSql = (entry: ServerEntry): boolean =>
  entry.installed !== undefined && entry.installed.kind !== "tools" && entry.flag(FLAG) !== undefined;

const blindness = (rule: string): string => `${rule} would not see the arguments that from_sql fills`;

/** The warning for an entry that has the flag, where a rule on its arguments was added since. */
export function fromSqlWarning(
  entry: ServerEntry,
  argumentRule: FromSqlChoice["argumentRule"],
): string | undefined {
  const rule = hasFromSql(entry) && argumentRule(entry);
  return rule ? `${blindness(rule)}. \`spindl install\` turns it off.` : undefined;
}

function setFlag(entry: ServerEntry, isOn: boolean, outcome: Outcome): Outcome {
  if (isOn === Boolean(entry.flag(FLAG))) return outcome;
  if (isOn) entry.addFlags([FLAG]);
  else entry.removeFlag(FLAG);
  return outcome.action === "keep" ? { server: outcome.server, action: "upgrade" } : outcome;
}

/** An entry that could have had the flag and lacks it stays so, as the user may have chosen that. */
export function settleServer(
  entry: ServerEntry,
  isNew: boolean,
  outcome: Outcome,
  choice: FromSqlChoice,
): Outcome {
  if (choice.fromSql !== undefined) return setFlag(entry, choice.fromSql, outcome);
  const rule = choice.argumentRule(entry);
  if (!rule) return isNew ? setFlag(entry, true, outcome) : outcome;
  const settled = setFlag(entry, false, outcome);
  const why = `without from_sql, as ${blindness(rule)}`;
  return { ...settled, reason: [settled.reason, why].filter(Boolean).join("; ") };
}

/** The entry with the spooler tools explains `from_sql` if any of `entries` has it. */
export function settleToolsEntry(entry: ServerEntry, entries: ServerEntry[], outcome: Outcome): Outcome {
  return setFlag(entry, entries.some(hasFromSql), outcome);
}
