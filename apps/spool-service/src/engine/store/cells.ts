import { groupBy, isJsonObject, type JsonValue } from "@spindl/contracts";
import { type Cell, toCell } from "../values/cell.js";
import type { StoredColumn } from "./format.js";
import type { Table } from "./open-result.js";

const CHUNK_ROWS = 1024;

/** The value that some keys lead to in a record. With no keys, that is the record itself unless it is an object. */
export function valueAt(record: JsonValue, path: string[]): JsonValue | undefined {
  if (path.length === 0) return isJsonObject(record) ? undefined : record;
  let value: JsonValue | undefined = record;
  for (const key of path) value = isJsonObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
  return value;
}

/** A column's cells as they were sent, in the order of the records, some at a time. */
export function* cellChunks(table: Table, { slot, path }: StoredColumn): Iterable<Cell[]> {
  const stored =
    slot === undefined
      ? undefined
      : table.db
          .prepare<[number], Cell>(
            `SELECT c${slot} FROM ${table.sqlName} WHERE rowid > ? LIMIT ${CHUNK_ROWS}`,
          )
          .pluck();
  for (let before = 0; before < table.records; before += CHUNK_ROWS) {
    const length = Math.min(CHUNK_ROWS, table.records - before);
    yield stored?.all(before) ??
      Array.from({ length }, (_, index) => toCell(valueAt(table.record(before + index + 1), path)));
  }
}

/** Gives those of some columns that a record can have, by its keys, which spares a look at each of thousands. */
export function columnsByKeys(columns: StoredColumn[]): (record: JsonValue) => StoredColumn[] {
  const byFirstKey = groupBy(columns, ({ path }) => path.at(0));
  return (record) =>
    (isJsonObject(record) ? Object.keys(record) : [undefined]).flatMap((key) => byFirstKey.get(key) ?? []);
}
