// Comparing numbers to every digit.
import {
  decimalParts,
  ExactNumber,
  isJsonNumber,
  type JsonNumber,
  type JsonValue,
  stringifyJson,
} from "@spindl/contracts";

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

/** Stands for more decimal places than a double holds exactly. */
export const MANY_DECIMALS = 16;

/** Learns how large some numbers are, and how many decimal places they have. */
export class NumberRange {
  /** The most decimal places of any, up to {@link MANY_DECIMALS}. */
  decimals = 0;
  private scale = 1;
  private min = Number.POSITIVE_INFINITY;
  private max = Number.NEGATIVE_INFINITY;
  /** The extremes among numbers that a double would round. */
  private long: JsonNumber[] = [];

  add(number: JsonNumber): void {
    if (typeof number !== "number") {
      this.long = extremesOf([...this.long, number]);
      if (typeof number !== "bigint") this.decimals = MANY_DECIMALS;
      return;
    }
    if (number < this.min) this.min = number;
    if (number > this.max) this.max = number;
    if (Number.isInteger(number)) return;
    while (this.decimals < MANY_DECIMALS && Math.round(number * this.scale) / this.scale !== number) {
      this.decimals++;
      this.scale *= 10;
    }
  }

  include(other: NumberRange): this {
    const { min, max } = other;
    for (const end of min <= max ? [min, max, ...other.long] : other.long) this.add(end);
    this.decimals = Math.max(this.decimals, other.decimals);
    this.scale = 10 ** this.decimals;
    return this;
  }

  /** Whether a double would round any of them. */
  get hasLong(): boolean {
    return this.long.length > 0;
  }

  /** The smallest and the largest, or nothing if there are no numbers. */
  get ends(): JsonNumber[] {
    return extremesOf(this.min <= this.max ? [this.min, this.max, ...this.long] : this.long);
  }
}

function extremesOf(numbers: JsonNumber[]): JsonNumber[] {
  const keyed = numbers.map((number) => ({ number, key: sortKey(number) as string }));
  const sorted = keyed.sort((a, b) => (a.key < b.key ? -1 : 1)).map(({ number }) => number);
  return [...sorted.slice(0, 1), ...sorted.slice(-1)];
}
