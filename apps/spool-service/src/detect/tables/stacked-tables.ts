import { kindOf } from "../grid/columns.js";
import { extentOf, filledCount, type Row } from "../grid/grid.js";
import { findHeader } from "../grid/header.js";
import type { Regions } from "../regions.js";
import { headLines } from "../search.js";
import { lineSpans } from "../text/lines.js";

const LOOKAHEAD_BYTES = 2000;
const MAX_TABLES = 200;
const MAX_TITLE_ROWS = 2;

/** The header that a text begins with, if it surely does. */
function headerOf(bytes: Buffer, delimiter: string, above: Row): Row | undefined {
  const lines = headLines(bytes, LOOKAHEAD_BYTES).slice(0, 8);
  const rows = lines.map((line) => line.replaceAll('"', "").split(delimiter));
  const at = rows.findIndex((row) => filledCount(row) > 1);
  const row = rows[at];
  if (!row || at > MAX_TITLE_ROWS || rows[at + 1]?.length !== row.length) return undefined;
  // Most empty rows stand between records, which is quick to see.
  if (!row.slice(0, extentOf(row)).every((cell) => ["words", "code"].includes(kindOf(cell))))
    return undefined;
  const header = findHeader(rows);
  if (header?.at !== at || header.doubt || row.join() === above.join()) return undefined;
  return header.isStrong || row.length > above.length ? row : undefined;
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
      if (at < end || rows < 3) continue;
      rows = 0;
      for (; counted < from; counted++) if (bytes[counted] === 0x22) isQuoted = !isQuoted;
      const found = isQuoted ? undefined : headerOf(bytes.subarray(next), delimiter, header);
      if (!found) continue;
      if (regions.push([start, from]) >= MAX_TABLES) return [];
      header = found;
      start = next;
    }
    return start > 0 ? [...regions, [start, bytes.length]] : [];
  };
