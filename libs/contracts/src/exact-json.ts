/** A decimal number with more digits than a double holds. Large integers are `bigint`s. */
export class ExactNumber {
  constructor(readonly text: string) {}

  toString(): string {
    return this.text;
  }

  valueOf(): number {
    return Number(this.text);
  }
}

export type JsonNumber = number | bigint | ExactNumber;
export type JsonValue = null | boolean | string | JsonNumber | JsonValue[] | JsonObject;
export type JsonObject = { [key: string]: JsonValue };

export function isJsonObject(value: unknown): value is JsonObject {
  return (
    typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof ExactNumber)
  );
}

export function isJsonNumber(value: unknown): value is JsonNumber {
  return typeof value === "number" || typeof value === "bigint" || value instanceof ExactNumber;
}

/** A number as ±0.digits × 10^exponent, with no zero at either end of the digits. Zero has no digits. */
export function decimalParts(text: string): { negative: boolean; digits: string; exponent: number } {
  const [, sign, whole = "", fraction = "", power = "0"] = /^(-?)(\d*)\.?(\d*)(?:e(.+))?$/i.exec(text) ?? [];
  const all = whole + fraction;
  const first = all.search(/[1-9]/);
  if (first < 0) return { negative: false, digits: "", exponent: 0 };
  let end = all.length;
  while (all[end - 1] === "0") end--;
  return {
    negative: sign === "-",
    digits: all.slice(first, end),
    exponent: whole.length - first + Number(power),
  };
}

/** Converting digits to a bigint takes quadratic time, so longer integers stay text. */
const MAX_BIGINT_DIGITS = 1000;

/** Reads the text of a JSON number as the plainest type that keeps its value. */
export function parseNumber(text: string): JsonNumber {
  const double = Number(text);
  if (text.length <= MAX_BIGINT_DIGITS && /^-?\d+$/.test(text)) {
    return Number.isSafeInteger(double) ? double : BigInt(text);
  }
  const printed = String(double);
  if (printed === text) return double;
  const kept = Number.isFinite(double) && decimalParts(printed).digits === decimalParts(text).digits;
  return kept ? double : new ExactNumber(text);
}

// Spelled out, as V8 then skips through text ten times faster than with {16}.
const MANY_DIGITS = new RegExp("[\\d.]".repeat(16));
/** Such as `1e400`, which may lie beyond a double's range. */
const LARGE_EXPONENT = /[eE][+-]?\d\d\d+\s*([,\]}]|$)/;

/** Doubles hold any 15 digits within their range, so most text needs no second look. */
const mayRound = (text: string): boolean => MANY_DIGITS.test(text) || LARGE_EXPONENT.test(text);

const QUOTE_OR_NUMBER = /"|-?\d[\d.eE+-]*/g;

function stringEnd(text: string, from: number): number {
  for (let at = text.indexOf('"', from); ; at = text.indexOf('"', at + 1)) {
    let slashes = 0;
    while (text[at - 1 - slashes] === "\\") slashes++;
    if (slashes % 2 === 0) return at + 1;
  }
}

/** `JSON.parse` that keeps every digit. */
export function parseJson(text: string): JsonValue {
  return withEveryDigit(text, JSON.parse(text));
}

/** `JSON.parse` for text that may be no JSON at all, such as a proxy's HTML. */
export function parseOrNothing(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The array or object that a string spells, as models often send one, or else the value itself. */
export function parseIfContainer<Value>(value: Value): Value | JsonValue {
  if (typeof value !== "string" || !/^\s*[[{]/.test(value)) return value;
  try {
    return parseJson(value);
  } catch {
    return value;
  }
}

/** `plain` is what `JSON.parse` made of the text. It is parsed again only if that rounded a number. */
export function withEveryDigit(text: string, plain: JsonValue): JsonValue {
  if (!mayRound(text)) return plain;

  // Numbers that would round are swapped for marked strings, which the reviver swaps back.
  const mark = `#${Math.random().toString(36).slice(2)}#`;
  const exact: JsonNumber[] = [];
  let marked = "";
  let copied = 0;
  QUOTE_OR_NUMBER.lastIndex = 0;
  for (let found = QUOTE_OR_NUMBER.exec(text); found; found = QUOTE_OR_NUMBER.exec(text)) {
    const [token] = found;
    if (token === '"') QUOTE_OR_NUMBER.lastIndex = stringEnd(text, found.index + 1);
    if (token.length < 5 || !mayRound(token)) continue;
    const number = parseNumber(token);
    if (typeof number === "number") continue;
    marked += `${text.slice(copied, found.index)}"${mark}${exact.push(number) - 1}"`;
    copied = found.index + token.length;
  }
  if (exact.length === 0) return plain;
  return JSON.parse(marked + text.slice(copied), (_key, value: unknown) =>
    typeof value === "string" && value.startsWith(mark) ? exact[Number(value.slice(mark.length))] : value,
  );
}

function hasExactNumber(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return typeof value === "bigint";
  return (
    value instanceof ExactNumber || (Array.isArray(value) ? value : Object.values(value)).some(hasExactNumber)
  );
}

/** `JSON.stringify` that writes `bigint` and {@link ExactNumber} as their digits. The value must have no cycle. */
export function stringifyJson(value: unknown, indent?: number): string {
  if (!hasExactNumber(value)) return JSON.stringify(value, null, indent) ?? "null";
  const mark = `#${Math.random().toString(36).slice(2)}#`;
  const marking = (_key: string, item: unknown): unknown =>
    typeof item === "bigint" || item instanceof ExactNumber ? mark + String(item) : item;
  return JSON.stringify(value, marking, indent).replace(new RegExp(`"${mark}([^"]+)"`, "g"), "$1");
}
