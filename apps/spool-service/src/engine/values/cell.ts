// How JSON values stand in SQLite. Numbers and strings are themselves. All else is its JSON text in a
// BLOB, so that true is not 1 and a number that a double would round keeps its digits.
import { type JsonValue, parseJson, stringifyJson } from "@spindl/contracts";
import { isIso } from "../../reading/calendar.js";
import { settle } from "../../reading/exact-numbers.js";

export type Cell = null | number | string | Buffer;

const TRUE = Buffer.from("true");
const FALSE = Buffer.from("false");

export function toCell(value: JsonValue | undefined): Cell {
  if (typeof value === "string" || typeof value === "number") return value;
  if (value === null || value === undefined) return null;
  if (typeof value === "boolean") return value ? TRUE : FALSE;
  const settled = settle(value);
  return typeof settled === "number" ? settled : Buffer.from(stringifyJson(value));
}

export function fromCell(cell: Cell): JsonValue {
  if (typeof cell === "number") return Number.isFinite(cell) ? cell : null;
  return Buffer.isBuffer(cell) ? parseJson(cell.toString()) : cell;
}

/** A cell of a column of dates as it is read, or null for a stray such as `never`, which is no earlier or later. */
export const onlyTime = (cell: Cell): Cell => (typeof cell === "string" && isIso(cell) ? cell : null);

export const asText = (value: JsonValue): string =>
  typeof value === "string" ? value : stringifyJson(value);
