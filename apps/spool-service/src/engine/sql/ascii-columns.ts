// SQLite's own `lower` and `upper` change only ASCII letters. Ours know every script, and take three times as long.
import type { StoredColumn } from "../store/format.js";
import { type Table, whileOpen } from "../store/open-result.js";
import { beyondAscii } from "../values/fold-case.js";
import type { Findings } from "./meaning/findings.js";
import type { Source } from "./sources.js";

const knownOf = whileOpen((_: Table) => new Map<StoredColumn, boolean>());

function isAscii(table: Table, column: StoredColumn): boolean {
  if (column.slot === undefined) return false;
  const known = knownOf(table);
  const other = `SELECT 1 FROM ${table.sqlName} WHERE ${beyondAscii(`c${column.slot}`)} LIMIT 1`;
  if (!known.has(column)) known.set(column, table.db.prepare(other).get() === undefined);
  return known.get(column) as boolean;
}

/** Whether SQLite's own give the same answer, as all that the statement changes the case of are columns in ASCII. */
export const casesOnlyAscii = (sources: Source[], { uses, casesComputedText }: Findings): boolean =>
  !casesComputedText &&
  sources.every(({ table, columns }) =>
    columns.every((column) => !uses.get(column)?.isCased || isAscii(table, column)),
  );
