// A workbook's sheets as tables, by the rules for the rows of CSV.
import type { JsonValue } from "@spindl/contracts";
import { filledCount, isFilled, type Row, sampleOf } from "../detect/grid/grid.js";
import { gridTable } from "../detect/grid/grid-table.js";
import { findHeader, GUESSED_HEADER, type Header, NO_HEADER } from "../detect/grid/header.js";
import { type Found, uniqueNames, withDoubt } from "../detect/search.js";
import { stackedTables } from "../detect/tables/stacked-tables.js";
import { lines } from "../detect/text/lines.js";
import type { FileContents, Unpacking } from "./opened.js";
import type { Sheet } from "./workbook.js";

const quoted = (cell: string): string => (/[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);

const isWords = (row: Row = []): boolean => row.every((cell) => !/^-?\d/.test(cell));

/** A sheet is surely a table, so names in its first row are its header, even where `findHeader` would not dare. */
function headerOf(sample: Row[]): Header {
  const found = findHeader(sample);
  if (found) return found;
  const widest = Math.max(...sample.map(filledCount));
  const at = sample.findIndex((row) => filledCount(row) > widest / 2);
  if (!isWords(sample[at]) || at === sample.length - 1) return NO_HEADER;
  return isWords(sample[at + 1]) ? { at, doubt: GUESSED_HEADER } : { at };
}

/** Makes all rows equally wide, without the empty columns to the left of them. */
function squared(rows: Row[], unpacking: Unpacking): Row[] {
  const width = rows.reduce((most, row) => Math.max(most, row.length), 0);
  const margin = rows.reduce(
    (least, row) => (row.some(isFilled) ? Math.min(least, row.findIndex(isFilled)) : least),
    width,
  );
  unpacking.take(8 * rows.reduce((sum, row) => sum + width - row.length, 0));
  for (const row of rows) while (row.length < width) row.push("");
  return margin === 0 ? rows : rows.map((row) => row.slice(margin));
}

/** The sheet as CSV, and its tables: several, where they stand below each other. */
function tablesOf(name: string, rows: Row[]): { csv: Buffer; found: Found[] } {
  const texts = rows.map((row) => `${row.map(quoted).join(",")}\n`);
  const csv = Buffer.from(texts.join(""));
  const first = rows[Math.max(0, headerOf(sampleOf(rows)).at)] as Row;
  const stacked = [...stackedTables(",", first)(csv)];
  let [next, offset] = [0, 0];
  function rowAt(byte: number): number {
    while (offset < byte) offset += Buffer.byteLength(texts[next++] as string);
    return next;
  }
  const regions: [number, number][] = stacked.length > 0 ? stacked : [[0, csv.length]];
  const found = regions.map(([start, end]) => {
    const part = rows.slice(rowAt(start), rowAt(end));
    const source = { bytes: csv.subarray(start, end), path: name };
    const table = gridTable(
      { shape: "xlsx", separator: ",", decimalMark: ".", rows: () => part },
      headerOf(sampleOf(part)),
      source,
    );
    return table ?? { ...lines(source), notes: [`The sheet ${name} has no table, and is kept as lines.`] };
  });
  return { csv, found };
}

export function sheetTables(sheets: Sheet[], unpacking: Unpacking): FileContents {
  const unique = uniqueNames();
  const all: Required<Omit<Found, "rest">> = { tables: [], notes: [] };
  const rests: [string, JsonValue][] = [];
  const texts: Buffer[] = [];
  for (const { name, rows, doubts } of sheets) {
    const [first = [], second] = rows.filter((row) => row.some(isFilled));
    if (!second && isWords(first)) {
      const line = first.filter(isFilled).join(", ");
      texts.push(Buffer.from(`[sheet ${name}]\n${line}\n`));
      all.notes.push(
        [`The sheet ${name} ${line ? "has only a title or a header" : "is empty"}.`, ...doubts].join(" "),
      );
      if (line) rests.push([unique(name), { text: line }]);
      continue;
    }
    const { csv, found } = tablesOf(name, squared(rows, unpacking));
    texts.push(Buffer.from(`[sheet ${name}]\n`), csv);
    for (const one of found) {
      const path = unique(name);
      for (const doubt of doubts) withDoubt(one, `${name}: ${doubt}`);
      all.tables.push(...one.tables.map((table) => ({ ...table, path })));
      all.notes.push(...(one.notes ?? []));
      if (one.rest !== undefined) rests.push([path, one.rest]);
    }
  }
  return {
    ...all,
    rest: rests.length > 0 ? Object.fromEntries(rests) : undefined,
    text: Buffer.concat(texts),
  };
}
