// Columns that are lined up with spaces, as kubectl, docker and ps print them.

import { kindOf } from "../grid/columns.js";
import { filledCount, type Row, sampleOf, shareOf } from "../grid/grid.js";
import { gridTable } from "../grid/grid-table.js";
import { findHeader } from "../grid/header.js";
import { headLines, type Recogniser } from "../search.js";
import { lineSpans } from "../text/lines.js";
import { MIN_RECORDS, MOST, NEARLY_ALL } from "../thresholds.js";

const MAX_TITLE_LINES = 10; // Set by corpus/tables/aligned-below-banner.
const MAX_LINE_CHARS = 2000; // Bounds work.
const NAMES = /^[\p{L}\d %#_./()+-]+$/u;
const RULE = /^ *[-=─]{2}[-=─ ]*$/;
const UNALIGNED = "not lined up with the header, so values may be in the wrong columns";

const isBlankAt = (line: string, place: number): boolean => (line[place] ?? " ") === " ";

/** The places at which lines are cut: one between each two names where the rows leave a gutter. */
function guttersOf(header: string, rows: string[]): number[] {
  const clearness = (place: number): number => shareOf(rows, (row) => isBlankAt(row, place));
  const gaps = [...header.matchAll(/ +(?=\S)/g)].flatMap(({ index, 0: spaces }) => {
    const places = Array.from(spaces, (_, offset) => index + offset);
    const clear = places.map(clearness);
    const clearest = Math.max(...clear);
    if (clearest < MOST) return [];
    return { place: places[clear.lastIndexOf(clearest)] as number, isSure: spaces.length > 1 && index > 0 };
  });
  // One space may also stand within a name, as in "NOMINATED NODE". Then one side has no cells of its own.
  const isUsed = (start = 0, end?: number): boolean =>
    shareOf(rows, (row) => /\S/.test(row.slice(start, end))) > MOST;
  return gaps
    .filter(
      ({ place, isSure }, index) =>
        isSure || (isUsed(gaps[index - 1]?.place, place) && isUsed(place, gaps[index + 1]?.place)),
    )
    .map(({ place }) => place);
}

const fitsGutters = (line: string, gutters: number[]): boolean =>
  gutters.every((place) => isBlankAt(line, place));

function cellsOf(line: string, gutters: number[]): Row {
  const width = gutters.length + 1;
  if (fitsGutters(line, gutters)) {
    return Array.from({ length: width }, (_, index) => line.slice(gutters[index - 1], gutters[index]).trim());
  }
  // A wide value has pushed the others aside.
  const phrases = line.trim().split(/ {2,}/);
  const words = line.trim().split(/ +/);
  if (phrases.length === width || (phrases.length === 1 && words.length < width)) return phrases;
  const row: Row = [...words.slice(0, width - 1), words.slice(width - 1).join(" ")];
  if (words.length < width || phrases.length > width || phrases.length === 1) row.doubt = UNALIGNED;
  return row;
}

/** Gives a function that cuts a line into cells, if this line is the header of those below it. */
function readerUnder(header: string, lines: string[]): ((line: string) => Row) | undefined {
  const mayBeNames = header.length <= MAX_LINE_CHARS && NAMES.test(header) && !RULE.test(header);
  if (!mayBeNames || !/\S {2,}\S|^ +\S+ \S/.test(header)) return undefined;
  const rows = sampleOf(lines.filter((line) => line.trim() && !RULE.test(line)));
  // A footer runs through the gutters, so it must not decide where they are.
  const spaced = rows.filter((row) => row.includes("  "));
  const isSpaced = spaced.length > rows.length * NEARLY_ALL;
  const gutters = rows.length < MIN_RECORDS ? [] : guttersOf(header, isSpaced ? spaced : rows);
  if (gutters.length === 0 || shareOf(rows, (row) => fitsGutters(row, gutters)) < 0.5) return undefined;

  // Where cells stand two spaces apart, a line without such a gap is one cell, as a footer is.
  const isWideAt = (row: string, place: number): boolean =>
    isBlankAt(row, place - 1) || isBlankAt(row, place + 1);
  const areGuttersWide =
    isSpaced &&
    [header, ...spaced.filter((row) => fitsGutters(row, gutters))].every((row) =>
      gutters.every((place) => isWideAt(row, place)),
    );
  // But a number in a first column of numbers is a row whose other cells are blank.
  const beginsWithNumbers = shareOf(rows, (row) => kindOf(row.slice(0, gutters[0])) === "number") > MOST;
  const isFirstCell = (line: string): boolean =>
    beginsWithNumbers && line.length <= (gutters[0] as number) && kindOf(line) === "number";
  const read = (line: string): Row =>
    areGuttersWide && !line.includes("  ") && !isFirstCell(line) ? [line] : cellsOf(line, gutters);
  const cells = rows.map(read);
  if (shareOf(cells, (row) => filledCount(row) > (gutters.length + 1) / 2) < MOST) return undefined;
  const found = findHeader([read(header), ...cells]);
  const isMarked = RULE.test(lines[0] ?? "") || !/\p{Ll}/u.test(header);
  return found?.at === 0 && (isMarked || found.isStrong) ? read : undefined;
}

export const aligned: Recogniser = (source, search) => {
  const { bytes } = source;
  if (bytes.length <= search.tableBytes) return undefined;
  const head = headLines(bytes, 128 * 1024).slice(0, 300);
  for (const [at, header] of head.slice(0, MAX_TITLE_LINES).entries()) {
    const read = readerUnder(header, head.slice(at + 1));
    if (!read) continue;
    const rows = function* (): Iterable<Row> {
      let number = 0;
      for (const [start, end] of lineSpans(bytes)) {
        const line = bytes.toString("utf8", start, end);
        if (number++ < at) yield [line];
        else if (!RULE.test(line)) yield read(line);
      }
    };
    return gridTable({ shape: "aligned", separator: "  ", rows }, { at }, source);
  }
  return undefined;
};
