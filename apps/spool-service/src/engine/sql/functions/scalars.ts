// The functions of one row that a caller's SQL has beside SQLite's own. To add one, add a row here and document it.
import { messageOf } from "@spindl/contracts";
import { LRUCache } from "lru-cache";
import { toNumber } from "../../../reading/numbers.js";
import { toTime } from "../../../reading/to-time.js";
import { queryError, quote } from "../../query/query-error.js";
import { foldCase } from "../../values/fold-case.js";

/** An integer arrives and leaves as a bigint. */
export type SqlValue = string | number | bigint | Buffer;

export interface SqlFunction {
  /** How many arguments it takes at least, where it may take fewer than `run` declares. */
  required?: number;
  /** It is not called if an argument is NULL: the result is NULL then. */
  run(...values: SqlValue[]): SqlValue | null;
}

const POSIX_CLASSES: Record<string, string> = {
  ...{ alpha: "A-Za-z", digit: "0-9", alnum: "A-Za-z0-9", upper: "A-Z", lower: "a-z", xdigit: "0-9A-Fa-f" },
  ...{
    space: "\\s",
    blank: " \\t",
    word: "\\w",
    punct: "!-\\/:-@\\[-`{-~",
    print: " -~",
    ascii: "\\0-\\x7f",
  },
};

/** JavaScript would take `[[:digit:]]` and PostgreSQL's word boundaries `\y`, `\m` and `\M` for other things. */
const inJavaScript = (pattern: string): string =>
  pattern.replace(/\\.|\[:(\w+):\]/g, (found, name = "") =>
    /^\\[ymM]$/.test(found)
      ? "\\b"
      : Object.hasOwn(POSIX_CLASSES, name)
        ? (POSIX_CLASSES[name] as string)
        : found,
  );

const patterns = new LRUCache<string, RegExp>({
  max: 100,
  memoMethod(pattern) {
    // JavaScript has no inline flags, which models know from other languages.
    const [, flags = "", body = ""] = /^(?:\(\?([ims]+)\))?([\s\S]*)$/.exec(pattern) ?? [];
    let fault: unknown;
    // Unicode mode knows \p{L}, but refuses needless escapes such as \-.
    for (const mode of ["gu", "g"]) {
      try {
        return new RegExp(inJavaScript(body), flags + mode);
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

/** With flags, as in other databases, it replaces only the first match unless they have a g. */
function replace(text: SqlValue, pattern: SqlValue, replacement: SqlValue, flags?: SqlValue): string {
  const expression = patterns.memo(`${String(flags ?? "").includes("i") ? "(?i)" : ""}${pattern}`);
  const isGlobal = String(flags ?? "g").includes("g");
  return String(text).replace(
    isGlobal ? expression : new RegExp(expression, expression.flags.replace("g", "")),
    String(replacement).replace(/\\(\d)/g, "$$$1"),
  );
}

const split = (text: SqlValue, separator: SqlValue): string[] =>
  separator === "" ? [...String(text)] : String(text).split(String(separator));

const padded =
  (side: "start" | "end") =>
  (text: SqlValue, length: SqlValue, filler?: SqlValue): string => {
    const kept = [...String(text)].slice(0, Math.max(0, Number(length)));
    const padding = "".padEnd(Number(length) - kept.length, String(filler ?? " "));
    return side === "start" ? padding + kept.join("") : kept.join("") + padding;
  };

function roundEven(value: SqlValue): number {
  const up = Math.round(Number(value));
  return up - Number(value) === 0.5 && up % 2 !== 0 ? up - 1 : up;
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
  regexp_replace: { required: 3, run: replace },
  split_part: {
    run: (text, separator, place) =>
      split(text, separator).at(Number(place) > 0 ? Number(place) - 1 : Number(place) || Infinity) ?? "",
  },
  string_split: { run: (text, separator) => JSON.stringify(split(text, separator)) },
  lpad: { required: 2, run: padded("start") },
  rpad: { required: 2, run: padded("end") },
  repeat: { run: (text, count) => String(text).repeat(Math.max(0, Number(count))) },
  reverse: { run: (text) => [...String(text)].reverse().join("") },
  round_even: { run: roundEven },
  contains: { run: (text, part) => BigInt(foldCase(String(text)).includes(foldCase(String(part)))) },
  to_number: { run: numberIn },
  to_date: { run: dateIn },
  lower: { run: (text) => String(text).toLowerCase() },
  upper: { run: (text) => String(text).toUpperCase() },
};
