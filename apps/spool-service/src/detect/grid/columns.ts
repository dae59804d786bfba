// A rough picture of each column, by which a row is told to be a header, a record or a remark.
// What the cells mean is decided later, from all of them.

import { isMissingMarker } from "../../reading/missing.js";
import { shortPlainValue } from "../../reading/numbers.js";
import { scaledValue } from "../../reading/scales.js";
import { parseTime } from "../../reading/times.js";
import { MOST, RARE, SOME } from "../thresholds.js";
import { isFilled, quantile, type Row, shareOf } from "./grid.js";

/** `code` is any other text with a digit in it. */
export type Kind = "missing" | "number" | "date" | "address" | "code" | "words";

export interface Column {
  kind: Kind;
  /** The filled cells of the sample, trimmed. */
  cells: string[];
  /** Whether nearly every row fills it. */
  isFull: boolean;
  usualWords: number;
}

const MAX_VALUE_CHARS = 100; // Bounds work.
const NUMBER =
  /^[*`(]*[+\u2212\u2013-]?(\p{Sc} ?|[A-Z]{3} )?[-(]?[.,]?\d[\d.,'\s]*([eE][+-]?\d+|\p{Sc}|%|\p{L}{1,3})?[*`)]*$/u;
/** Only the shape of a beginning, so that `10:30` and `Jan 5` count too. */
const DATE = /^(\d{4}[/-]\d\d?\b|\d\d?[./-]\d\d?[./-]\d{2,4}\b|\d\d?:\d\d|(\d\d?[ -])?[A-Z][a-z]{2}[ -]\d)/;
/** An email address, a URL or a path: `ann@example.com`, `https://example.com`, `./src`. */
const ADDRESS = /^([^\s@]+@[^\s@]+|\w+:\/\/\S+|\.?\/\S+)$/;

export function kindOf(cell = ""): Kind {
  if (shortPlainValue(cell) !== undefined) return "number";
  const text = cell.trim().slice(0, MAX_VALUE_CHARS);
  if (isMissingMarker(text)) return "missing";
  if (DATE.test(text)) return "date";
  if (NUMBER.test(text)) return "number";
  if (ADDRESS.test(text)) return "address";
  if (!/\d/.test(text)) return "words";
  return parseTime(text) ? "date" : "code";
}

export const wordCount = (cell: string): number => cell.trim().split(/\s+/).length;

/** Whether a column holds values that no name or remark could be taken for. */
export const isTyped = ({ kind }: Column): boolean => kind === "number" || kind === "date";

export function columnsOf(sample: Row[], width: number): Column[] {
  // In a row with too many cells, values stand in the wrong columns.
  const fitting = sample.filter((row) => row.length <= width);
  const rows = fitting.length > sample.length * SOME ? fitting : sample;
  return Array.from({ length: width }, (_, index) => {
    const cells = rows.flatMap((row) => (isFilled(row[index]) ? (row[index] as string).trim() : []));
    const kinds = cells.map(kindOf).filter((kind) => kind !== "missing");
    const usual = [...new Set(kinds)].find((kind) => shareOf(kinds, (other) => other === kind) > MOST);
    return {
      kind: usual ?? (kinds.length === 0 ? "missing" : "words"),
      cells,
      isFull: shareOf(rows, (row) => isFilled(row[index])) > MOST,
      usualWords: quantile(cells.map(wordCount), 1 - RARE),
    };
  });
}

/** Whether some column of numbers or dates has one in this row. */
export const hasValue = (row: Row, columns: Column[]): boolean =>
  columns.some((column, index) => isTyped(column) && kindOf(row[index]) === column.kind);

/** `8192 bytes` or `5d3h`, which are numbers among `16 kB` or `45m`. */
const isAmount = (cell = ""): boolean =>
  (scaledValue(cell, "bytes") ?? scaledValue(cell, "seconds")) !== undefined;

const isMisfit = (cell: string | undefined, column: Column): boolean =>
  isTyped(column) && ![column.kind, "missing"].includes(kindOf(cell));

/** How many of a row's cells in columns of numbers or dates cannot be read as such. */
export const oddCells = (row: Row, columns: Column[]): number =>
  columns.filter(
    (column, index) => isMisfit(row[index], column) && !(column.kind === "number" && isAmount(row[index])),
  ).length;

/** Whether some column of numbers or dates has anything else in this row. */
export const hasMisfit = (row: Row, columns: Column[]): boolean =>
  columns.some((column, index) => isMisfit(row[index], column));
