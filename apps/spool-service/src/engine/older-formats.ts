// What earlier releases did not store, or stored wrongly, is learned from the cells each time that a table is opened.

import { withoutColours } from "../detect/log/colour-codes.js";
import { DATED_SPELLINGS, findStamp } from "../detect/log/time-stamp.js";
import { isIso } from "../reading/calendar.js";
import { isTimeReading } from "../reading/reading.js";
import { offsetOf } from "../reading/time-zones.js";
import { isLineText, MIN_SLOTS } from "./ingest/write-table.js";
import { cellChunks, columnsByKeys, valueAt } from "./store/cells.js";
import type { StoredColumn } from "./store/format.js";
import { type Table, whileOpen } from "./store/open-result.js";
import { ColumnTally } from "./tally/column-tally.js";
import { createAllowance, mergedByReading, noAllowance } from "./tally/value-counts.js";
import { toCell } from "./values/cell.js";

const SAMPLED_LINES = 20;

type Tallies = Map<StoredColumn, ColumnTally>;

/** One pass over the records serves all columns that have no SQL column, however many they are. */
function tallyRecords(table: Table, tallies: Tallies): void {
  const columns = [...tallies.keys()].filter(({ slot }) => slot === undefined);
  const columnsIn = columnsByKeys(columns);
  for (let row = 1; columns.length > 0 && row <= table.records; row++) {
    const record = table.record(row);
    for (const column of columnsIn(record))
      tallies.get(column)?.addCells([toCell(valueAt(record, column.path))]);
  }
}

function tallyColumns(table: Table, tallies: Tallies): void {
  tallyRecords(table, tallies);
  for (const [column, tally] of tallies) {
    if (column.slot === undefined) continue;
    const onlyStrings = column.profile.types.length === 1;
    for (const cells of cellChunks(table, column)) {
      tally.addCells(cells);
      if (onlyStrings && tally.isSurelyText) break;
    }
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

/** Format 1 stored no readings. */
function addReadings(table: Table): void {
  dropIncompleteSlots(table);
  const tallies: Tallies = new Map();
  for (const column of table.columns) {
    column.traits.decimals = 0;
    const hasMoreToTell = column.profile.types.some((type) => type === "string" || type === "number");
    if (hasMoreToTell)
      tallies.set(column, new ColumnTally(noAllowance(), isLineText(table.columns[0]?.path, column.path)));
  }
  tallyColumns(table, tallies);
  for (const [column, tally] of tallies) update(column, tally, table.records);
}

/** Format 2 at first counted the strays in a column of dates as null, and said so in this way. */
function recountStrays(table: Table): void {
  const stale = table.columns.filter(({ doubts }) =>
    doubts?.some((doubt) => doubt.endsWith("such values count as null.")),
  );
  const tallies: Tallies = new Map(stale.map((column) => [column, new ColumnTally(createAllowance())]));
  tallyColumns(table, tallies);
  for (const [column, tally] of tallies) {
    const { profile, ...learned } = tally.finish(column.profile.name, table.records);
    Object.assign(column, learned, {
      profile: { ...column.profile, ...profile, top_values: profile.top_values },
    });
  }
}

/** Format 2 at first left a zone such as CET out of a log's `time`. That is in the records, so it can only be told. */
function doubtDroppedZones(table: Table): void {
  const time = table.columns.find(({ path }) => path.join() === "time");
  const isLog = isLineText(table.columns[0]?.path, table.columns[1]?.path ?? []);
  if (!isLog || !isTimeReading(time?.reading) || time.reading.zoned) return;
  for (let row = 1; row <= Math.min(table.records, SAMPLED_LINES); row++) {
    const { text, time: stored } = table.record(row) as { text?: unknown; time?: unknown };
    const zone = findStamp(withoutColours(String(text)), DATED_SPELLINGS)?.parts.zone;
    if (!zone || typeof stored !== "string" || !isIso(stored) || !offsetOf(zone, stored.slice(0, 19)))
      continue;
    const note = `The log's times were stored without their zone, ${zone}, so they are not in UTC. Call its tool again to convert them.`;
    table.doubts.push({ note, columns: ["time"] });
    return;
  }
}

export const bringUpToDate = whileOpen((table: Table): void => {
  if (table.result.version === 1) addReadings(table);
  recountStrays(table);
  doubtDroppedZones(table);
});
