// Format 1 stored no readings. They are learned from the cells each time that such a table is opened.
import { isJsonObject } from "@spindl/contracts";
import { isLineText, MIN_SLOTS } from "./ingest/write-table.js";
import { cellChunks, valueAt } from "./store/cells.js";
import type { StoredColumn } from "./store/format.js";
import { type Table, whileOpen } from "./store/open-result.js";
import { ColumnTally } from "./tally/column-tally.js";
import { mergedByReading, noAllowance } from "./tally/value-counts.js";
import { toCell } from "./values/cell.js";

type Tallies = Map<StoredColumn, ColumnTally>;

/** One pass over the records serves all columns that have no SQL column, however many they are. */
function tallyRecords(table: Table, tallies: Tallies): void {
  const byFirstKey = new Map<string | undefined, StoredColumn[]>();
  for (const column of tallies.keys()) {
    if (column.slot !== undefined) continue;
    const siblings = byFirstKey.get(column.path[0]) ?? [];
    siblings.push(column);
    byFirstKey.set(column.path[0], siblings);
  }
  for (let row = 1; byFirstKey.size > 0 && row <= table.records; row++) {
    const record = table.record(row);
    for (const key of isJsonObject(record) ? Object.keys(record) : [undefined]) {
      for (const column of byFirstKey.get(key) ?? [])
        tallies.get(column)?.addCells([toCell(valueAt(record, column.path))]);
    }
  }
}

function tallyCells(table: Table, column: StoredColumn, tally: ColumnTally): void {
  const onlyStrings = column.profile.types.length === 1;
  for (const cells of cellChunks(table, column)) {
    tally.addCells(cells);
    if (onlyStrings && tally.isSurelyText) return;
  }
}

function update(column: StoredColumn, tally: ColumnTally, records: number): void {
  const { profile: old } = column;
  const { traits, reading, doubts, profile } = tally.finish(old.name, records);
  const top_values = old.top_values && mergedByReading(old.top_values, reading);
  const { numeric_text, range, period, null_count } = profile;
  column.profile = {
    ...old,
    numeric_text,
    range,
    ...(reading && { reading: profile.reading, period, null_count }),
  };
  if (top_values) Object.assign(column.profile, { top_values, distinct_count: top_values.length });
  Object.assign(column, { traits, reading, doubts });
}

/** Format 1 could give a sparse key an SQL column only after its first values had passed. */
function dropIncompleteSlots(table: Table): void {
  const late = table.columns.filter(({ slot = 0 }) => slot >= MIN_SLOTS);
  if (late.length === 0) return;
  const counts = late.map(({ slot }) => `count(c${slot})`);
  const stored = table.db.prepare<[], number[]>(`SELECT ${counts.join()} FROM ${table.sqlName}`).raw().get();
  for (const [index, column] of late.entries()) {
    if (stored?.[index] !== table.records - column.profile.null_count) column.slot = undefined;
  }
}

export const addReadings = whileOpen((table: Table): void => {
  dropIncompleteSlots(table);
  const tallies: Tallies = new Map();
  for (const column of table.columns) {
    column.traits.decimals = 0;
    const hasMoreToTell = column.profile.types.some((type) => type === "string" || type === "number");
    if (hasMoreToTell)
      tallies.set(column, new ColumnTally(noAllowance(), isLineText(table.columns[0]?.path, column.path)));
  }
  tallyRecords(table, tallies);
  for (const [column, tally] of tallies) {
    if (column.slot !== undefined) tallyCells(table, column, tally);
    update(column, tally, table.records);
  }
});
