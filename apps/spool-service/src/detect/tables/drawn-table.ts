// Tables with bars between their cells and a rule under their header: Markdown, psql, and boxes in ASCII or Unicode.
import type { Row } from "../grid/grid.js";
import { gridTable } from "../grid/grid-table.js";
import type { Regions } from "../regions.js";
import type { Recogniser } from "../search.js";
import { lineSpans } from "../text/lines.js";

/** A table goes on after this many lines without a bar, as a cell may hold line breaks. */
const MAX_GAP_LINES = 3;
const BAR = /[|│┃║]/;
const BOX_BAR = /[│┃║┆]/;

const isRule = (line: string): boolean =>
  /^[\s|:+=\u2500-\u257f-]+$/.test(line) &&
  /[-=─━═]/.test(line) &&
  /[|+\u250c-\u254b\u2552-\u2570]/.test(line);

/** A row of dashes in bars is data, except right under the header. */
const isBorder = (line: string): boolean => isRule(line) && /[-=]{3}|[-=]\+|[─━═]/.test(line);

const isBarred = (line: string): boolean => BAR.test(line) && !isBorder(line);

/** Gives a function that cuts a line into cells, in the way that the header is written. */
function cellReader(header: string): (line: string) => Row {
  const bar = BOX_BAR.test(header) ? BOX_BAR : /(?<!\\)\|/;
  const pieces = header.split(bar);
  const isFramed = pieces[0]?.trim() === "";
  let next = 0;
  const places = pieces.slice(0, -1).map((piece) => {
    next += piece.length + 1;
    return next - 1;
  });
  return (line) => {
    let cells = line.split(bar);
    // Where the bars stand under those of the header, any others are part of a cell.
    if (cells.length > pieces.length && places.every((place) => line[place] === header[place])) {
      const starts = [0, ...places.map((place) => place + 1)];
      cells = pieces.map((_, index) => line.slice(starts[index] ?? 0, places[index]));
    }
    const hasFrame = isFramed || cells.length > pieces.length;
    if (hasFrame && cells.length > 1 && cells[0]?.trim() === "") cells.shift();
    if (hasFrame && cells.at(-1)?.trim() === "") cells.pop();
    return cells.map((cell) => cell.trim().replaceAll("\\|", "|"));
  };
}

/** psql ends a cell with a plus where it goes on in the next line. */
function* joinWrapped(rows: Iterable<Row>): Iterable<Row> {
  let parts: Row[] = [];
  const joined = ([first = [], ...more]: Row[]): Row =>
    more.length === 0
      ? first
      : first.map((_, index) =>
          parts
            .map((part, at) => (at < more.length ? part[index]?.replace(/\+$/, "").trimEnd() : part[index]))
            .join("\n")
            .trimEnd(),
        );
  for (const row of rows) {
    const wraps = parts.at(-1)?.map((cell) => cell.endsWith("+")) ?? [];
    const goesOn =
      wraps.includes(true) &&
      wraps.includes(false) &&
      wraps.length === row.length &&
      row.every((cell, at) => wraps[at] || cell === "");
    if (!goesOn && parts.length > 0) {
      yield joined(parts);
      parts = [];
    }
    parts.push(row);
  }
  if (parts.length > 0) yield joined(parts);
}

/** Where such tables stand amid other text. */
export const drawnTables: Regions = function* (bytes) {
  if (!["|", "│", "║"].some((bar) => bytes.includes(bar))) return;
  let table: { start: number; end: number; bars: number } | undefined;
  /** The line above, if it could be a header: where it and its top border begin, and where a table above it ended. */
  let above: { start: number; bars: number; previousEnd?: number } | undefined;
  let borderAt: number | undefined;
  let gap = 0;
  for (const [start, end, next] of lineSpans(bytes)) {
    const line = bytes.toString("utf8", start, end);
    if (above && isRule(line) && (!table || (above.previousEnd !== undefined && /[-=─━═]{2}/.test(line)))) {
      if (table) yield [table.start, above.previousEnd as number];
      table = { start: above.start, end: next, bars: above.bars };
      above = undefined;
      gap = 0;
    } else if (isBorder(line)) {
      if (table && gap === 0) table.end = next;
      borderAt = start;
      continue;
    } else if (BAR.test(line)) {
      const bars = line.split(BAR).length;
      above = { start: borderAt ?? start, bars, previousEnd: gap > 0 ? table?.end : undefined };
      if (table && (gap === 0 || bars === table.bars)) {
        table.end = next;
        gap = 0;
      } else gap++;
    } else {
      above = undefined;
      gap++;
    }
    borderAt = undefined;
    if (table && gap > MAX_GAP_LINES) {
      yield [table.start, Math.min(table.end, bytes.length)];
      table = undefined;
    }
  }
  if (table) yield [table.start, Math.min(table.end, bytes.length)];
};

/** A source that is one such table and nothing else. */
export const drawnTable: Recogniser = (source, search) => {
  const { bytes } = source;
  if (bytes.length <= search.tableBytes) return undefined;
  const top = bytes
    .toString("utf8", 0, 256 * 1024)
    .replace(/^\s*\n/, "")
    .split(/\r?\n/, 3);
  const [header = "", rule = ""] = isBorder(top[0] ?? "") ? top.slice(1) : top;
  if (!isBarred(header) || !isRule(rule)) return undefined;
  const [[start, end] = [0, 0]] = drawnTables(bytes);
  if (`${bytes.subarray(0, start)}${bytes.subarray(end)}`.trim() !== "") return undefined;

  const cellsOf = cellReader(header);
  function* rows(): Iterable<Row> {
    let number = 0;
    for (const [from, to] of lineSpans(bytes.subarray(0, end), start)) {
      const line = bytes.toString("utf8", from, to);
      if (isBorder(line) || (number === 1 && line === rule)) continue;
      number++;
      yield cellsOf(line);
    }
  }
  const shape = /[+\u2500-\u257f]/.test(rule) ? "boxed" : "markdown";
  const isPsql = /^-+\+/.test(rule);
  return gridTable(
    { shape, separator: " | ", marked: true, rows: isPsql ? () => joinWrapped(rows()) : rows },
    { at: 0 },
    source,
  );
};
