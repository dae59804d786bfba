// CSV libraries either stop at a stray quote or swallow the lines after it. This reader falls back
// to the plain line instead, so that a fault costs one row.
import type { Row } from "../grid/grid.js";

const STRAY_QUOTES = "a quote that opens here and closes in a later row is taken as plain text";
const SWALLOWED = "a quoted cell holds lines that look like rows, and are not counted";

/** What a table's rows are like. */
export interface RowModel {
  width: number;
  /** Whether a line that is split at each delimiter looks like a row; undefined where there is no telling. */
  fits(cells: string[]): boolean | undefined;
}

function lineEnd(text: string, from: number): number {
  const end = text.indexOf("\n", from);
  return end < 0 ? text.length : end;
}

function skipSpaces(text: string, from: number): number {
  let at = from;
  while (text[at] === " ") at++;
  return at;
}

/** Where the quoted cell that opens here closes; -1 if no quote closes it right before a delimiter. */
function closingQuote(text: string, open: number, delimiter: string): number {
  let at = text.indexOf('"', open + 1);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  if (at < 0) return -1;
  const next = text[skipSpaces(text, at + 1)];
  return next === undefined || next === delimiter || next === "\n" ? at : -1;
}

/** Reads one record, which quoted cells may carry over several lines. */
function readRecord(text: string, from: number, delimiter: string): { row: Row; end: number } {
  const row: Row = [];
  for (let at = from; ; at++) {
    const open = skipSpaces(text, at);
    const close = text[open] === '"' ? closingQuote(text, open, delimiter) : -1;
    if (close >= 0) {
      row.push(text.slice(open + 1, close).replaceAll('""', '"'));
      at = skipSpaces(text, close + 1);
    } else {
      const start = at;
      while (at < text.length && text[at] !== delimiter && text[at] !== "\n") at++;
      row.push(text.slice(start, at));
    }
    if (text[at] !== delimiter) return { row, end: at };
  }
}

/** The rows of a text whose line breaks are all "\n". */
export function* delimitedRows(text: string, delimiter: string, model?: RowModel): Generator<Row> {
  for (let at = 0; at < text.length; ) {
    const firstEnd = lineEnd(text, at);
    const line = text.slice(at, firstEnd);
    if (!line.includes('"')) {
      yield line.split(delimiter);
      at = firstEnd + 1;
      continue;
    }
    const { row, end } = readRecord(text, at, delimiter);
    const lines = end > firstEnd && model ? text.slice(at, end).split("\n") : [];
    const rows = lines.filter(Boolean).map((one) => readRecord(one, 0, delimiter).row);
    // A valid record is believed, unless whole rows stand between its quotes: corpus/tables/csv-stray-quotes.
    const isValid = row.length === model?.width;
    const verdicts = rows.map((one) => (isValid && one.length < row.length ? false : model?.fits(one)));
    const later = verdicts.slice(1);
    if (verdicts[0] && later.filter(Boolean).length > Math.max(later.length / 2, Number(isValid))) {
      (rows[0] as Row).doubt = STRAY_QUOTES;
      yield* rows;
    } else {
      if (later.some((verdict) => verdict ?? verdicts[0] !== false)) row.doubt = SWALLOWED;
      yield row;
    }
    at = end + 1;
  }
}
