// Tables with bars between their cells and a rule under their header: Markdown, psql, and boxes in ASCII or Unicode.
import { isFilled, type Row } from "../grid/grid.js";
import { gridTable } from "../grid/grid-table.js";
import type { Regions } from "../regions.js";
import type { Recogniser } from "../search.js";
import { lineSpans } from "../text/lines.js";

/** A table goes on after this many lines without a bar: corpus/tables/markdown-breaks-in-cell. */
const MAX_GAP_LINES = 3;
const BAR = /[|│┃║]/;
const BOX_BAR = /[│┃║┆]/;
/** Names, then perhaps dashes and types, as DuckDB and Polars print them: corpus/tables/boxed-polars. */
const MAX_HEADER_LINES = 4;
const TYPE =
  /^(-+|u?int\d*|[iuf]\d+|(big|small|tiny|huge)?int(eger)?|varchar|str|double|float|bool(ean)?|date|time.*|datetime.*|decimal.*|uuid|json|blob|cat|null|interval|duration.*|(list|struct|enum|map)\b.*|.*\[\]|…)?$/;

const isRule = (line: string): boolean =>
  /^[\s|:+=\u2500-\u257f-]+$/.test(line) &&
  /[-=─━═]/.test(line) &&
  /[|+\u250c-\u254b\u2552-\u2570]/.test(line);

/** A row of dashes in bars is data, except right under the header. */
const isBorder = (line: string): boolean => isRule(line) && /[-=]{3}|[-=]\+|[─━═]/.test(line);

const isBarred = (line: string): boolean => BAR.test(line) && !isBorder(line);

/** Gives a function that cuts a line into cells with their padding, in the way that the header is written. */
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
    return cells;
  };
}

const trimmed = (row: Row): Row => row.map((cell) => cell.trim().replaceAll("\\|", "|"));

/**
 * In place of its padding, psql ends a cell with `+` before a line break, and with `.` on both sides of a wrap.
 * Gives the two lines' text without those marks, if `cell` continues the one above it.
 */
function continued(above: string, cell: string): [start: string, more: string] | undefined {
  const [start, mark, more] = [above.slice(0, -1), above.at(-1), cell.slice(1)];
  // The rest of a number is aligned to the right.
  if (mark === "." || mark === "…")
    return cell[0] === mark ? [start, /^[ \d.-]+$/.test(start) ? more.trimStart() : more] : undefined;
  // The last column has no padding, so `C++` may end there.
  const isBreak =
    (mark === "+" || mark === "↵") &&
    (isFilled(cell) ? cell[0] === " " : cell.length > 1 || start.endsWith(" "));
  return isBreak ? [`${start.trimEnd()}\n`, more] : undefined;
}

function* joinWrapped(rows: Iterable<Row>): Iterable<Row> {
  // Each cell's last line is kept apart from those before it, or a long cell would be copied for each line.
  let [earlier, last]: [Row, Row] = [[], []];
  const whole = (): Row => trimmed(last.map((line, at) => (earlier[at] ?? "") + line));
  for (const row of rows) {
    const joined =
      last.length === row.length ? last.map((above, at) => continued(above, row[at] as string)) : [];
    if (joined.some(Boolean) && joined.every((cell, at) => cell || !isFilled(row[at]))) {
      earlier = joined.map((cell, at) => (earlier[at] ?? "") + (cell?.[0] ?? ""));
      last = last.map((above, at) => joined[at]?.[1] ?? above);
    } else {
      if (last.length > 0) yield whole();
      [earlier, last] = [[], row];
    }
  }
  yield whole();
}

/** Where such tables stand amid other text. */
export const drawnTables: Regions = function* (bytes) {
  if (!["|", "│", "║"].some((bar) => bytes.includes(bar))) return;
  let table: { start: number; end: number; bars: number } | undefined;
  /** The line above, if it could be a header: where it and its top border begin, and where a table above it ended. */
  let above: { start: number; bars: number; previousEnd?: number; lines?: number } | undefined;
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
      // Under a top border, a header may have several lines.
      const { lines = MAX_HEADER_LINES } = above ?? {};
      if (above && lines < MAX_HEADER_LINES) above.lines = lines + 1;
      else
        above = {
          start: borderAt ?? start,
          bars,
          previousEnd: gap > 0 ? table?.end : undefined,
          lines: borderAt === undefined ? undefined : 1,
        };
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
    .split(/\r?\n/, MAX_HEADER_LINES + 2);
  const hasTop = isBorder(top[0] ?? "");
  const ruleAt = hasTop
    ? top.findIndex((line, at) => (at > 1 && isBorder(line)) || (at === 2 && isRule(line)))
    : 1;
  const [header = "", ...lower] = top.slice(Number(hasTop), ruleAt);
  const rule = top[ruleAt] ?? "";
  if (![header, ...lower].every(isBarred) || !isRule(rule)) return undefined;
  const [[start, end] = [0, 0]] = drawnTables(bytes);
  if (`${bytes.subarray(0, start)}${bytes.subarray(end)}`.trim() !== "") return undefined;

  const cellsOf = cellReader(header);
  const more = lower
    .map((line) => trimmed(cellsOf(line)))
    .filter((row) => !row.every((cell) => TYPE.test(cell)));
  const names = trimmed(cellsOf(header)).map((name, at) =>
    [name, ...more.map((row) => row[at])].join(" ").trim(),
  );
  function* body(): Iterable<Row> {
    let number = 0;
    for (const [from, to] of lineSpans(bytes.subarray(0, end), start)) {
      const line = bytes.toString("utf8", from, to);
      if (number++ > ruleAt && !isBorder(line)) yield cellsOf(line);
    }
  }
  const shape = /[+\u2500-\u257f]/.test(rule) ? "boxed" : "markdown";
  function* rows(): Iterable<Row> {
    yield names;
    if (shape === "boxed") yield* joinWrapped(body());
    else for (const row of body()) yield trimmed(row);
  }
  return gridTable({ shape, separator: " | ", marked: true, rows }, { at: 0 }, source);
};
