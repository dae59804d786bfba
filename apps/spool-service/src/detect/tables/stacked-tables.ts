import { columnsOf, isTyped, kindOf } from "../grid/columns.js";
import { extentOf, filledCount, type Row, sampleOf } from "../grid/grid.js";
import { findHeader } from "../grid/header.js";
import type { Regions } from "../regions.js";
import { headLines } from "../search.js";
import { lineSpans } from "../text/lines.js";
import { MAX_CAPTION_ROWS } from "../thresholds.js";
import { delimitedRows } from "./delimited-rows.js";

const LOOKAHEAD_BYTES = 2000;
const LOOKAHEAD_ROWS = 8;
const MAX_TABLES = 200;
const MIN_ROWS = 3; // Of a table, with its header: corpus/tables/csv-short-table-above-another.

const rowsAt = (bytes: Buffer, from: number, delimiter: string): Row[] =>
  sampleOf(delimitedRows(headLines(bytes.subarray(from), LOOKAHEAD_BYTES).join("\n"), delimiter));

/** The header that some rows begin with, if they surely do. `earlier` gives the first rows of the table above. */
function headerOf(rows: Row[], above: Row, earlier: () => Row[]): Row | undefined {
  const at = rows.findIndex((row) => filledCount(row) > 1);
  const row = rows[at];
  if (!row || at > MAX_CAPTION_ROWS || rows[at + 1]?.length !== row.length) return undefined;
  // Most empty rows stand between records, which is quick to see.
  if (!row.slice(0, extentOf(row)).every((cell) => ["words", "code"].includes(kindOf(cell))))
    return undefined;
  const header = findHeader(rows);
  if (header?.at !== at || header.doubt || row.join() === above.join()) return undefined;
  if (row.length !== above.length) return header.isStrong || row.length > above.length ? row : undefined;
  // At the same width, one word among numbers may be a record's odd cell: corpus/tables/csv-blank-row-and-word.
  const [before, after] = [earlier(), rows.slice(at + 1)].map((some) => columnsOf(some, row.length));
  const isNew =
    at > 0 ||
    extentOf(row) !== extentOf(above) ||
    row.some((cell) => cell !== "" && above.includes(cell)) ||
    after?.some(
      (column, index) => column.kind !== "missing" && isTyped(column) !== isTyped(before?.[index] ?? column),
    ) ||
    (after ?? []).filter(isTyped).length > 1;
  return header.isStrong && isNew ? row : undefined;
}

/** Cuts delimited text where an empty row is followed by another header, as between a workbook's sheets. */
export const stackedTables =
  (delimiter: string, firstHeader: Row): Regions =>
  (bytes) => {
    const regions: [start: number, end: number][] = [];
    const delimiterByte = delimiter.charCodeAt(0);
    let header = firstHeader;
    let start = 0;
    let rows = 0;
    let counted = 0;
    let isQuoted = false;
    for (const [from, end, next] of lineSpans(bytes)) {
      let at = from;
      while (at < end && bytes[at] === delimiterByte) at++;
      if (at < end) rows++;
      if (at < end || rows < MIN_ROWS) continue;
      rows = 0;
      for (; counted < from; counted++) if (bytes[counted] === 0x22) isQuoted = !isQuoted;
      const earlier = (): Row[] => rowsAt(bytes, start, delimiter).slice(1);
      const found = isQuoted
        ? undefined
        : headerOf(rowsAt(bytes, next, delimiter).slice(0, LOOKAHEAD_ROWS), header, earlier);
      if (!found) continue;
      if (regions.push([start, from]) >= MAX_TABLES) return [];
      header = found;
      start = next;
    }
    return start > 0 ? [...regions, [start, bytes.length]] : [];
  };
