import { type JsonValue, ROW_COLUMN, type Row } from "@spindl/contracts";
import { shrink } from "./shorten.js";
import { shrinkAround } from "./shrink-around.js";

/** A column with a longer name would crowd out all else, so it is the first to go. */
export const HUGE_NAME_CHARS = 1000;

/** The best `count` of the ranked columns, in their own order. */
export function bestColumns(columns: string[], ranked: string[], count: number): string[] {
  if (count >= columns.length) return columns;
  const best = new Set(ranked.slice(0, count));
  return columns.filter((column) => best.has(column));
}

/** Rows with only these columns, and the columns in which a cell had to be shortened. */
export function projectRows(
  rows: Row[],
  columns: string[],
  cellChars: number,
  sought?: RegExp,
): { rows: Row[]; shortened: string[] } {
  const shortened = new Set<string>();
  const projected = rows.map((row) =>
    Object.fromEntries(
      columns
        .filter((column) => Object.hasOwn(row, column))
        .map((column) => {
          const whole = row[column] as JsonValue;
          const cell = sought ? shrinkAround(whole, cellChars, sought) : shrink(whole, cellChars);
          if (cell !== whole) shortened.add(column);
          return [column, cell];
        }),
    ),
  );
  return { rows: projected, shortened: [...shortened] };
}

/** Gives each projected row its position again, by which the rest of it can be read. */
export function withPositions(projected: Row[], rows: Row[]): Row[] {
  return projected.map((row, index) => ({ [ROW_COLUMN]: rows[index]?.[ROW_COLUMN] ?? null, ...row }));
}
