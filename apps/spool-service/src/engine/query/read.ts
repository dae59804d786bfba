import {
  type JsonValue,
  nextOffset,
  numberedText,
  type Parsed,
  type ReadAnswer,
  ROW_COLUMN,
  type readRequest,
  stringifyJson,
} from "@spindl/contracts";
import { compact } from "../../detect/json/scan.js";
import { type Table, whileOpen } from "../store/open-result.js";
import { cellTexts } from "../text/cell-texts.js";
import { isTableOfLines, stringLines, tableLines } from "../text/lines.js";
import { LONG_LINE_CHARS, type Searched } from "../text/matches.js";
import { originalLines } from "../text/original-lines.js";
import { type LinesPage, readLines, searchLines } from "../text/read-lines.js";
import { asText } from "../values/cell.js";
import { evaluate } from "./evaluate.js";
import { queryError, quote } from "./query-error.js";
import { parseReference } from "./reference.js";
import { readRows } from "./rows.js";

type Request = Parsed<typeof readRequest>;

/** Text that may be too long to hold: its length, and a way to get a slice. */
type Sliceable = Pick<string, "length"> & { slice(from: number, to: number): string };

const CHUNK_BYTES = 512 * 1024;

/** The original, cut between characters into chunks whose lengths are known. */
const originalOf = whileOpen((table: Table): Sliceable => {
  const chunks: { start: number; end: number; from: number; to: number }[] = [];
  let length = 0;
  for (let start = 0; start < table.textBytes; ) {
    const bytes = table.readText(start, start + CHUNK_BYTES + 4);
    let size = Math.min(CHUNK_BYTES, bytes.length);
    while (size < bytes.length && ((bytes[size] as number) & 0xc0) === 0x80) size++;
    const chars = bytes.toString("utf8", 0, size).length;
    chunks.push({ start, end: start + size, from: length, to: length + chars });
    start += size;
    length += chars;
  }
  const slice = (from: number, to: number): string =>
    chunks
      .filter((chunk) => chunk.to > from && chunk.from < to)
      .map((chunk) =>
        table
          .readText(chunk.start, chunk.end)
          .toString()
          .slice(Math.max(0, from - chunk.from), to - chunk.from),
      )
      .join("");
  return { length, slice };
});

const ROWS_AT_ONCE = 200;

const needsRow = (): Error => queryError("Reading a column needs a row.", "Give the record's _row.");

/** A record, or one of its cells. */
function valueAt(table: Table, row: number, column?: string): JsonValue {
  if (column === undefined) return table.record(row);
  const value = evaluate(parseReference(table, column), table.record(row), row);
  if (value === undefined)
    throw queryError(`Row ${row} has no ${quote(column)}.`, "Leave out the column to read the whole record.");
  return value;
}

function exactText(table: Table, { row, column }: Request): Sliceable {
  if (row === undefined) return originalOf(table);
  return column === undefined ? compact(table.recordBytes(row)) : asText(valueAt(table, row, column));
}

/** The texts in the cells of every row and column, or of those that the request names. */
function* textsInCells(table: Table, { row, column }: Request): Iterable<Searched> {
  const last = row ?? table.records;
  for (let next = row ?? 1; next <= last; ) {
    const rows = Array.from({ length: Math.min(ROWS_AT_ONCE, last - next + 1) }, (_, index) => next + index);
    for (const cells of readRows(table, rows, column === undefined ? [] : [column]).results) {
      for (const [name, value] of Object.entries(cells))
        if (name !== ROW_COLUMN) yield* cellTexts(next, name, value);
      next++;
    }
  }
}

/**
 * Lines are those of a string in a cell, of a spool of lines, or else of the original. A search goes through
 * the cells where those would hide its matches, as the one line of a JSON result does.
 */
function linesPage(table: Table, request: Request): LinesPage {
  const { row, column, search, line, lines } = request;
  const mayUseCells = !!search && line === undefined && lines === undefined;
  const searchCells = (): LinesPage => searchLines(() => textsInCells(table, request), request);
  if (row !== undefined) {
    const value = valueAt(table, row, column);
    if (typeof value === "string") return readLines(stringLines(value), request);
    return mayUseCells ? searchCells() : readLines(stringLines(stringifyJson(value, 2)), request);
  }
  if (isTableOfLines(table) && (column ?? "text") === "text") return readLines(tableLines(table), request);
  if (column !== undefined) {
    if (mayUseCells) return searchCells();
    throw needsRow();
  }
  const original = originalLines(table);
  if (!mayUseCells || original.longest <= LONG_LINE_CHARS) return readLines(original, request);
  const inCells = searchCells();
  if (inCells.total_matches) return inCells;
  // No cell has the text, but it may be a key, or stand beside the table.
  const elsewhere = readLines(original, request);
  return elsewhere.total_matches ? elsewhere : inCells;
}

export function read(table: Table, request: Request): ReadAnswer {
  const { row, column, offset, length } = request;
  if (row !== undefined && row > table.records)
    throw queryError(`There is no row ${row}: the spool has ${table.records}.`);
  const whole = exactText(table, request);
  if (request.search || request.line !== undefined || request.lines !== undefined) {
    const page = linesPage(table, request);
    return { text: numberedText(page.passages), offset, ...page, total_chars: whole.length };
  }
  if (row === undefined && column !== undefined) throw needsRow();
  const ahead = whole.slice(offset, offset + length + 1);
  const splitsPair = (ahead.codePointAt(length - 1) ?? 0) > 0xffff;
  const text = ahead.slice(0, splitsPair ? length - 1 : length);
  return {
    text,
    offset,
    next_offset: nextOffset(offset, text.length, whole.length),
    total_chars: whole.length,
  };
}
