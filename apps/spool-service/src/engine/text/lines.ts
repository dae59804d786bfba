// Text as numbered lines, wherever it is kept.
import type { TextLine } from "@spindl/contracts";
import { withoutColours } from "../../detect/log/colour-codes.js";
import { type Table, whileOpen } from "../store/open-result.js";

export interface Lines {
  total: number;
  /** The lines from `first` to `last`, which count from 1 and must exist. They have no colour codes. */
  slice(first: number, last: number): string[];
}

const BATCH_LINES = 1000;

export function* eachLine(lines: Lines, first = 1, last = lines.total): Iterable<[number, string]> {
  const end = Math.min(last, lines.total);
  for (let line = first; line <= end; ) {
    for (const text of lines.slice(line, Math.min(line + BATCH_LINES - 1, end))) yield [line++, text];
  }
}

/** A line break at the very end begins no further line. */
export function splitLines(text: string): string[] {
  const all = text.split(/\r?\n/);
  if (all.at(-1) === "") all.pop();
  return all.map(withoutColours);
}

export function stringLines(text: string): Lines {
  const all = splitLines(text);
  return { total: all.length, slice: (first, last) => all.slice(first - 1, last) };
}

/** The SQL column that holds a column's strings as they were written. */
export function sqlColumn(table: Table, name: string): string | undefined {
  const slot = table.columns.find(({ profile }) => profile.name === name)?.slot;
  return slot === undefined ? undefined : `c${slot}`;
}

/** Whether each record is the line of its own number. */
export const isTableOfLines = whileOpen((table: Table): boolean => {
  const [first, second] = table.columns.map(({ profile }) => `${profile.name}: ${profile.types.join()}`);
  if (first !== "line: integer" || second !== "text: string" || !sqlColumn(table, "text")) return false;
  const misplaced = `SELECT 1 FROM ${table.sqlName} WHERE ${sqlColumn(table, "line")} IS NOT rowid`;
  return table.db.prepare(misplaced).get() === undefined;
});

export function tableLines(table: Table): Lines {
  const select = table.db
    .prepare<[number, number], string | null>(
      `SELECT ${sqlColumn(table, "text")} FROM ${table.sqlName} WHERE rowid BETWEEN ? AND ?`,
    )
    .pluck();
  return {
    total: table.records,
    slice: (first, last) => select.all(first, last).map((text) => withoutColours(text ?? "")),
  };
}

/** The part of a line between two offsets, neither of which then splits a surrogate pair. */
export function partOfLine(line: number, text: string, start: number, end: number): TextLine {
  const whole = (at: number): number => ((text.codePointAt(at - 1) ?? 0) > 0xffff ? at - 1 : at);
  const from = whole(Math.max(0, start));
  return { line, text: text.slice(from, whole(end)), from, length: text.length };
}
