// How JSON values stand in SQLite. Numbers and strings are themselves. All else is its JSON text in a
// BLOB, so that true is not 1 and a number that a double would round keeps its digits.
import {
  decimalParts,
  ExactNumber,
  isJsonNumber,
  type JsonValue,
  parseJson,
  parseNumber,
  stringifyJson,
} from "@spindl/contracts";

export type Cell = null | number | string | Buffer;

const TRUE = Buffer.from("true");
const FALSE = Buffer.from("false");
const DOUBLE_DIGITS = 17;

/** Within their range, doubles hold any number that is spelled in this many characters. */
export const SAFE_CHARS = 15;

/** A decimal of up to 17 digits is a double that was printed in full, and compares as that double. */
export function settle(value: JsonValue): JsonValue {
  if (!(value instanceof ExactNumber)) return value;
  const double = Number(value.text);
  const isDouble =
    decimalParts(value.text).digits.length <= DOUBLE_DIGITS && Number.isFinite(double) && double !== 0;
  return isDouble ? double : value;
}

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

const PLAIN_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?$/;

/** True for "42.5", and false for "00501" and "1e3". */
export const spellsNumber = (text: string): boolean => PLAIN_NUMBER.test(text);

/** The number that a string spells, or else the value itself. */
export const asNumber = (value: JsonValue): JsonValue =>
  typeof value === "string" && spellsNumber(value) ? settle(parseNumber(value)) : value;

export const asText = (value: JsonValue): string =>
  typeof value === "string" ? value : stringifyJson(value);

const EXPONENT_BIAS = 1e15;

function numberKey(text: string): string {
  const { negative, digits, exponent } = decimalParts(text);
  if (!digits) return "1";
  const bounded = Math.max(-EXPONENT_BIAS, Math.min(EXPONENT_BIAS, exponent));
  const key = String(bounded + 2 * EXPONENT_BIAS) + digits;
  return negative ? `0${key.replace(/\d/g, (digit) => String(9 - Number(digit)))}~` : `2${key}`;
}

/** Text that orders as SQLite orders cells, numbers before strings before the rest, but to every digit. */
export function sortKey(value: JsonValue): string | null {
  if (value === null) return null;
  if (isJsonNumber(value)) return `1${numberKey(String(value))}`;
  return typeof value === "string" ? `2${value}` : `3${stringifyJson(value)}`;
}
