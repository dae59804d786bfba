// Chooses the SQL that runs: the translation of a statement, or else the statement as it was written.
import { sqlTokens } from "@spindl/contracts";
import Database from "better-sqlite3";
import { toTime } from "../../reading/to-time.js";
import { casesOnlyAscii } from "./ascii-columns.js";
import { checkSelect } from "./check-select.js";
import { addFunctions } from "./functions/add-functions.js";
import { type Findings, NOTED } from "./meaning/findings.js";
import { translateStatement } from "./meaning/translate-query.js";
import { namesIn, type Select } from "./parse-select.js";
import type { Source } from "./sources.js";
import { parseQuery } from "./syntax/parse-query.js";
import { NotUnderstood } from "./syntax/tree.js";

export interface Understood {
  sql: string;
  columns: Database.ColumnDefinition[];
  /** Undefined if it runs as it was written. */
  findings?: Findings;
  /** The same statement, with the same plan, that no longer tests each row for these notes. */
  retranslate?(told: string[]): { sql: string; findings: Findings };
}

/** As text, `never` comes after every date. So where a statement asks only which is later, such values are NULL. */
function leaveOutStrays(source: Source, { uses }: Findings): void {
  source.onlyDates = source.named.filter((column) => {
    const use = uses.get(column);
    return column.traits.strays && use?.isRanged && use.texts.every((text) => toTime(text));
  });
}

const isSyntaxError = (error: unknown): boolean =>
  error instanceof Database.SqliteError && /^(near|unrecognized token)/.test(error.message);

export function understand(db: Database.Database, select: Select, sources: Source[]): Understood {
  // For the check alone. `WatchedRuns` puts the true one in its place.
  db.function(NOTED, { deterministic: true }, (_index) => null);
  function checked(sql: string, findings?: Findings): Understood {
    const names = namesIn(sqlTokens(sql));
    if (findings && casesOnlyAscii(sources, findings))
      for (const name of ["lower", "upper"]) names.delete(name);
    addFunctions(db, names, select.text);
    return { sql, columns: checkSelect(db, sql, sources) };
  }
  try {
    const query = parseQuery(select.text, select.tokens);
    const { sql, findings } = translateStatement(query, sources);
    const understood = checked(sql, findings);
    for (const source of sources) leaveOutStrays(source, findings);
    return { ...understood, findings, retranslate: (told) => translateStatement(query, sources, told) };
  } catch (fault) {
    const isUnparsed = fault instanceof NotUnderstood || fault instanceof RangeError;
    if (!isUnparsed && !(fault instanceof Database.SqliteError)) throw fault;
    try {
      return checked(select.text);
    } catch (error) {
      // SQLite's syntax error would point at the first foreign spelling, such as `::`, so ours is the better one.
      throw !isUnparsed || isSyntaxError(error) ? fault : error;
    }
  }
}
