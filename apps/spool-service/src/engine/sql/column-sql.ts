// A caller's SQL sees each column's reading in SQLite's own types, and nothing of how it is stored.
import { isJsonNumber, type JsonValue, stringifyJson } from "@spindl/contracts";
import type { Database } from "better-sqlite3";
import { cellFunction, readCellSql } from "../query/read-cell.js";
import { STORED_INTEGER_LIMIT } from "../sqlite-file/row-record.js";
import { valueAt } from "../store/cells.js";
import type { Traits } from "../store/format.js";
import { type Table, whileOpen } from "../store/open-result.js";
import { type Cell, fromCell, onlyTime, toCell } from "../values/cell.js";
import type { Source } from "./sources.js";

export const INTEGER_LIMIT = 2 ** 63;
const STORED_TRUE = `x'${Buffer.from("true").toString("hex")}'`;

function plainValue(value: JsonValue, integers: boolean): string | number | bigint | null {
  if (value === null || typeof value === "string") return value;
  if (typeof value === "boolean") return BigInt(value);
  if (!isJsonNumber(value)) return stringifyJson(value);
  if (typeof value === "bigint") return BigInt.asIntN(64, value) === value ? value : String(value);
  return integers && Number.isSafeInteger(value) ? BigInt(value as number) : Number(value);
}

const addPlainValue = whileOpen((db: Database): void => {
  db.function("plain_value", { deterministic: true }, (cell, integers) =>
    plainValue(fromCell(cell as Cell), integers === 1),
  );
});

/** A cast also gives the column an affinity, so that `zip = 10001` finds the text and `id = '7'` the number. */
function typedSql(db: Database, cell: string, traits: Traits): string {
  const { numbers, strings, booleans, containers, decimals, magnitude } = traits;
  const hasText = strings || containers;
  if (!numbers && !booleans) return `CAST(${cell} AS TEXT)`;
  if (!numbers && !hasText) return `CAST(${cell} = ${STORED_TRUE} AS INTEGER)`;
  if (!booleans && !hasText) {
    // Whole numbers among fractions are reals too, or a division would round in some rows only.
    if (decimals > 0) return `CAST(${cell} AS REAL)`;
    if (magnitude < INTEGER_LIMIT) return `CAST(${cell} AS INTEGER)`;
  }
  addPlainValue(db);
  return `plain_value(${cell}, ${Number(decimals === 0)})`;
}

/** Adds a function that takes a cell from the records, for the columns that have no SQL column. */
function addRecordReader(db: Database, { spoolId, table, columns }: Source): string {
  let last: { row: number; record: JsonValue } = { row: 0, record: null };
  const name = `cell_of_${spoolId}`;
  db.function(name, { deterministic: true }, (row, index) => {
    if (row !== last.row) last = { row: row as number, record: table.record(row as number) };
    return toCell(valueAt(last.record, columns[index as number]?.path ?? []));
  });
  return name;
}

/** Whether a column's cells are stored as the texts or integers that SQL sees. Format 1 stored all numbers as reals. */
function isStoredAsSeen(
  { numbers, strings, booleans, containers, exact, decimals, magnitude }: Traits,
  table: Table,
): boolean {
  if (booleans || containers || exact || (numbers && strings)) return false;
  return !numbers || (decimals === 0 && magnitude < STORED_INTEGER_LIMIT && table.result.version > 1);
}

/** The SQL of each of a source's columns, over its stored table. A cast takes up to a fifth of a scan's time. */
export function columnExpressions(db: Database, source: Source, needsAffinity: boolean): string[] {
  let reader: string | undefined;
  return source.columns.map((column, index) => {
    if (column.slot === undefined) reader ??= addRecordReader(db, source);
    const sent = column.slot === undefined ? `${reader}(rowid, ${index})` : `c${column.slot}`;
    const cell = readCellSql(db, sent, column);
    if (source.onlyDates.includes(column))
      return `CAST(${cellFunction(db, "only times", onlyTime)}(${cell}) AS TEXT)`;
    const isPlain =
      !needsAffinity && cell === `c${column.slot}` && isStoredAsSeen(column.traits, source.table);
    return isPlain ? cell : typedSql(db, cell, column.traits);
  });
}
