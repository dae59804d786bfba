// The functions that a caller's SQL has beside SQLite's own. To add one, add a row here and document it.
import { createHash } from "node:crypto";
import { messageOf } from "@spindl/contracts";
import type { Database } from "better-sqlite3";
import { LRUCache } from "lru-cache";
import { toNumber } from "../../reading/numbers.js";
import { toTime } from "../../reading/to-time.js";
import { queryError, quote } from "../query/query-error.js";
import { foldCase } from "../values/fold-case.js";
import { Spread } from "../values/spread.js";

/** An integer arrives and leaves as a bigint. */
type SqlValue = string | number | bigint | Buffer;

interface SqlFunction {
  /** How many arguments it takes at least, where it may take fewer than `run` declares. */
  required?: number;
  /** It is not called if an argument is NULL: the result is NULL then. */
  run(...values: SqlValue[]): SqlValue | null;
}

const patterns = new LRUCache<string, RegExp>({
  max: 100,
  memoMethod(pattern) {
    // JavaScript has no inline flags, which models know from other languages.
    const [, flags = "", body = ""] = /^(?:\(\?([ims]+)\))?([\s\S]*)$/.exec(pattern) ?? [];
    let fault: unknown;
    // Unicode mode knows \p{L}, but refuses needless escapes such as \-.
    for (const mode of ["gu", "g"]) {
      try {
        return new RegExp(body, flags + mode);
      } catch (error) {
        fault = error;
      }
    }
    throw queryError(`${messageOf(fault)}.`, "Patterns are JavaScript's. (?i) at the start ignores case.");
  },
});

function firstMatch(text: SqlValue, pattern: SqlValue): RegExpExecArray | null {
  const expression = patterns.memo(String(pattern));
  expression.lastIndex = 0;
  return expression.exec(String(text));
}

function extract(text: SqlValue, pattern: SqlValue, group?: SqlValue): string | null {
  const match = firstMatch(text, pattern);
  if (!match) return null;
  const index = Number(group ?? Math.min(1, match.length - 1));
  if (Number.isInteger(index) && index >= 0 && index < match.length) return match[index] ?? null;
  if (match.groups && String(group) in match.groups) return match.groups[String(group)] ?? null;
  throw queryError(`The pattern ${quote(String(pattern))} has no group ${group}.`);
}

function numberIn(value: SqlValue): number | bigint | null {
  if (typeof value === "number" || typeof value === "bigint") return value;
  const number = toNumber(String(value));
  if (number === undefined) return null;
  if (typeof number === "bigint" && BigInt.asIntN(64, number) === number) return number;
  // "5.0" stays a real, as it would in a column.
  return Number.isSafeInteger(number) && !/[.,]\d\d?(\D|$)/.test(String(value))
    ? BigInt(number as number)
    : Number(number);
}

function dateIn(value: SqlValue): string | null {
  const time = toTime(Buffer.isBuffer(value) ? null : value);
  if (!time?.hasClock) return time?.seconds.slice(0, 10) ?? null;
  return `${time.seconds}${time.fraction && `.${time.fraction}`}${time.hasZone ? "Z" : ""}`;
}

export const SQL_FUNCTIONS: Record<string, SqlFunction> = {
  // SQLite calls this for `text REGEXP pattern`.
  regexp: { run: (pattern, text) => BigInt(firstMatch(text, pattern) !== null) },
  regexp_extract: { required: 2, run: extract },
  regexp_replace: {
    run: (text, pattern, replacement) =>
      String(text).replace(patterns.memo(String(pattern)), String(replacement).replace(/\\(\d)/g, "$$$1")),
  },
  contains: { run: (text, part) => BigInt(foldCase(String(text)).includes(foldCase(String(part)))) },
  to_number: { run: numberIn },
  to_date: { run: dateIn },
  // SQLite's own change only ASCII letters.
  lower: { run: (text) => String(text).toLowerCase() },
  upper: { run: (text) => String(text).toUpperCase() },
};

function addScalar(db: Database, name: string, { run, required = run.length }: SqlFunction): void {
  for (let length = required; length <= run.length; length++) {
    const call = (...values: unknown[]): unknown =>
      values.includes(null) ? null : run(...(values as SqlValue[]));
    // better-sqlite3 tells SQLite the number of arguments that the function declares.
    db.function(
      name,
      { deterministic: true, safeIntegers: true },
      Object.defineProperty(call, "length", { value: length }),
    );
  }
}

function addStddev(db: Database): void {
  const weighing =
    (weight: 1 | -1) =>
    (spread: Spread, value: unknown): void => {
      if (typeof value === "number") spread.add(value, weight);
    };
  const options = {
    start: () => new Spread(),
    step: weighing(1),
    inverse: weighing(-1),
    result: (spread: Spread) => spread.result,
  };
  db.aggregate("stddev", options as Parameters<Database["aggregate"]>[1]);
}

/** Each page runs the statement again, so `random()` gives one statement the same numbers each time. */
function addRandom(db: Database, seed: string): void {
  let state = createHash("sha256").update(seed).digest().readBigUInt64BE();
  db.function("random", () => {
    // SplitMix64.
    state = BigInt.asUintN(64, state + 0x9e3779b97f4a7c15n);
    let mixed = BigInt.asUintN(64, (state ^ (state >> 30n)) * 0xbf58476d1ce4e5b9n);
    mixed = BigInt.asUintN(64, (mixed ^ (mixed >> 27n)) * 0x94d049bb133111ebn);
    return BigInt.asIntN(64, mixed ^ (mixed >> 31n));
  });
}

/** Adds those that a statement names. */
export function addFunctions(db: Database, { names, text }: { names: Set<string>; text: string }): void {
  for (const [name, definition] of Object.entries(SQL_FUNCTIONS))
    if (names.has(name)) addScalar(db, name, definition);
  if (names.has("stddev")) addStddev(db);
  if (names.has("random")) addRandom(db, text);
}
