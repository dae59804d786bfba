// Conditions on a cell's text. They look at it as it was sent, and at a date in ISO 8601 on the writer's clock.
import { isoText, isTimeReading, type TimeReading } from "../../reading/reading.js";
import { parseTime } from "../../reading/times.js";
import type { Cell } from "../values/cell.js";
import { foldCase } from "../values/fold-case.js";
import type { Typed } from "./operand.js";
import { cellFunction } from "./read-cell.js";
import type { Statement } from "./statement.js";

/** LIKE compares the whole pattern at each place of a cell, where JavaScript's search skips ahead. */
const MAX_LIKE_CHARS = 24;

function isOnlyText({ traits, reading, profile }: Typed): boolean {
  if (profile) return profile.types.every((type) => type === "string");
  return !reading && !traits.numbers && !traits.booleans && !traits.containers;
}

/** In UTC, `2024-01-10T23:30:00-05:00` would be found on a second day. */
function localIso(cell: Cell, reading: TimeReading): Cell {
  const time = typeof cell === "string" ? parseTime(cell, reading.order) : undefined;
  if (!time) return null;
  return isoText(
    { ...time, seconds: time.local },
    { ...reading, zoned: reading.zoned && time.local === time.seconds },
  );
}

function inAnyForm(
  operand: Typed,
  { table }: Statement,
  test: (cell: string, isText: boolean) => string,
): string {
  const { sent, reading } = operand;
  const asSent = test(sent, isOnlyText(operand));
  if (!isTimeReading(reading) || reading.verbatim) return asSent;
  const iso = cellFunction(table.db, `local ${JSON.stringify(reading)}`, (cell) => localIso(cell, reading));
  return `(${asSent} OR (${test(`${iso}(${sent})`, true)}) IS TRUE)`;
}

export function isLike(operand: Typed, pattern: string, statement: Statement): string {
  const bound = statement.bind(pattern);
  return inAnyForm(
    operand,
    statement,
    (cell, isText) => `${isText ? cell : `as_text(${cell})`} LIKE ${bound}`,
  );
}

/** Gives the condition that an operand holds literal text, in any case. */
export function holdsText(
  test: "contains" | "starts_with",
  text: string,
  statement: Statement,
): (operand: Typed) => string {
  const folded = foldCase(text);
  const needle = statement.bind(folded);
  const escaped = folded.replace(/[%_\\]/g, "\\$&");
  const pattern =
    folded.includes("\0") || folded.length > MAX_LIKE_CHARS
      ? undefined
      : statement.bind(`${test === "contains" ? "%" : ""}${escaped}%`);
  return (operand) =>
    inAnyForm(operand, statement, (cell, isText) => {
      const slow = `${test}(${cell}, ${needle})`;
      if (!pattern || !isText) return `(${cell} IS NOT NULL AND ${slow})`;
      // LIKE is many times quicker, and right for cells that are all ASCII.
      return `iif(length(${cell}) < octet_length(${cell}), ${slow}, ${cell} LIKE ${pattern} ESCAPE '\\')`;
    });
}
