// Times are ISO 8601 text, and intervals are numbers of days. This is their arithmetic.
import type { Time } from "../../../reading/times.js";
import { toTime } from "../../../reading/to-time.js";
import { queryError, quote } from "../../query/query-error.js";
import type { Findings } from "./findings.js";
import { isOf, isString, isWhole, shown, string, type Typed } from "./typed.js";

export const DAY_SECONDS = 86_400;
export const SECONDS_FORM = "T00:00:00";
/** SQLite computes times to the millisecond. */
export const FINEST_FORM = "T00:00:00.000";

export const UNIT_MONTHS: Record<string, number> = {
  century: 1200,
  decade: 120,
  year: 12,
  quarter: 3,
  month: 1,
};
export const UNIT_SECONDS: Record<string, number> = {
  week: 7 * DAY_SECONDS,
  day: DAY_SECONDS,
  hour: 3600,
  minute: 60,
  second: 1,
  millisecond: 0.001,
};
const SHORT_UNITS: Record<string, string> = {
  mon: "month",
  min: "minute",
  sec: "second",
  hr: "hour",
  h: "hour",
  d: "day",
};

export function unitOf(word: string): string {
  const unit = word.toLowerCase().replace(/s$/, "");
  return SHORT_UNITS[unit] ?? unit;
}

export const digitsOf = (form: string): number => /\.(0+)/.exec(form)?.[1]?.length ?? 0;
const zoneOf = (form = ""): string => (form.endsWith("Z") ? "Z" : "");

/** A constant in a form. What is finer than the form is dropped. */
export function spelled({ seconds, fraction }: Time, form: string): string {
  if (form === "") return seconds.slice(0, 10);
  const digits = fraction.padEnd(digitsOf(form), "0").slice(0, digitsOf(form));
  return `${seconds.slice(0, 10)}${form[0]}${seconds.slice(11)}${digits && `.${digits}`}${zoneOf(form)}`;
}

/** The time that SQLite's date functions make of these arguments, in a form. */
export function inForm(args: string, form: string): Typed {
  if (form === "") return { sql: `date(${args})`, kind: "time", form };
  const seconds = digitsOf(form) > 0 ? "%f".padEnd(digitsOf(form) - 1, "0") : "%S";
  const kept =
    digitsOf(form) > 0
      ? `${form.slice(0, 9)}.${"0".repeat(Math.max(3, digitsOf(form)))}${zoneOf(form)}`
      : form;
  return {
    sql: `strftime('%Y-%m-%d${form[0]}%H:%M:${seconds}${zoneOf(form)}', ${args})`,
    kind: "time",
    form: kept,
  };
}

export function noDateNote(value: Typed): string {
  return `${shown(value)} has values that could not be read as a date or time. They gave NULL.`;
}

export const daysNote = (value: Typed): string =>
  `${shown(value)} comes from a difference of times, which is in days. date_diff('second', a, b) gives other units.`;

/** A value where a time is needed. Text and epoch times are read as `to_date` reads them. */
export function asTime(value: Typed, findings: Findings): Typed {
  if (value.kind === "time" || value.kind === "clock" || value.kind === "null") return value;
  if (!isString(value)) {
    const sql = findings.watchedIfNull(
      `to_date(${value.sql})`,
      `${value.sql} IS NOT NULL`,
      noDateNote(value),
    );
    return { sql, kind: "time" };
  }
  if (value.literal.toLowerCase() === "now") return inForm("'now'", `${SECONDS_FORM}Z`);
  const time = toTime(value.literal);
  if (!time) throw queryError(`${quote(value.literal)} is not a date.`, "Write it as '2024-01-31 08:00:00'.");
  const form = time.hasClock
    ? `${SECONDS_FORM}${time.fraction && `.${"0".repeat(time.fraction.length)}`}`
    : "";
  return { ...string(spelled(time, form)), kind: "time", form };
}

export const secondsOf = ({ sql }: Typed): string => `unixepoch(${sql}, 'subsec')`;

/** Whole days between two dates, and otherwise an interval. */
export function difference(later: Typed, earlier: Typed): Typed {
  if (later.form === "" && earlier.form === "")
    return { sql: `CAST(julianday(${later.sql}) - julianday(${earlier.sql}) AS INTEGER)`, kind: "integer" };
  return {
    sql: `(round(${secondsOf(later)} - ${secondsOf(earlier)}, 3) / ${DAY_SECONDS})`,
    kind: "interval",
  };
}

/** A time plus or minus an interval or a number of days. A month after 31 January is the end of February. */
export function shifted(time: Typed, sign: string, by: Typed): Typed {
  const { months, days } = by.calendar ?? { days: by.sql };
  const steps = [
    time.sql,
    ...(months ? [`(${sign}${months}) || ' months', 'floor'`] : []),
    `round(${sign}${days} * ${DAY_SECONDS}, 3) || ' seconds'`,
  ].join(", ");
  if (time.kind === "clock") return { sql: `time(${steps})`, kind: "clock" };
  const { form = FINEST_FORM } = time;
  if (by.hasMilliseconds && digitsOf(form) === 0) return inForm(steps, FINEST_FORM + zoneOf(form));
  return inForm(steps, form === "" && !by.isWholeDays && !isWhole(by) ? SECONDS_FORM : form);
}

export function interval(months: string, days: string, isWholeDays: boolean | undefined): Typed {
  // Beside another interval, a month counts as 30 days.
  if (months === "0") return { sql: days, kind: "interval", isWholeDays };
  return { sql: `(${months} * 30 + ${days})`, kind: "interval", isWholeDays, calendar: { months, days } };
}

/** For the bound of a frame, which may call no function. */
export function spanInMilliseconds(span: Typed): string {
  if (span.calendar)
    throw queryError("An interval of months has no fixed length.", "In a frame, write it in days.");
  return `CAST(${span.sql} * ${DAY_SECONDS * 1000} + 0.5 AS INTEGER)`;
}

/** Reads `1 year 2 days` or `01:30:00`. Undefined for any other text. */
export function parseInterval(text: string): Typed | undefined {
  let [months, seconds] = [0, 0];
  const rest = text
    .replace(/(?<![-\d])(\d+):(\d\d)(?::(\d\d))?/, (_, h, m, s = 0) => `${h} hour ${m} minute ${s} second`)
    .replace(/([-+]?\d*\.?\d+)\s*([a-z]+)/gi, (whole, amount, word) => {
      months += amount * (UNIT_MONTHS[unitOf(word)] ?? 0);
      seconds += amount * (UNIT_SECONDS[unitOf(word)] ?? 0);
      return unitOf(word) in UNIT_MONTHS || unitOf(word) in UNIT_SECONDS ? "" : whole;
    });
  if (rest.trim() !== "" || rest === text || !Number.isInteger(months)) return undefined;
  const span = interval(
    months ? `(${months})` : "0",
    `(${seconds} / ${DAY_SECONDS}.0)`,
    seconds % DAY_SECONDS === 0,
  );
  return { ...span, hasMilliseconds: !Number.isInteger(seconds) };
}

export function scaled(span: Typed, operator: string, factor: Typed): Typed {
  const { months, days } = span.calendar ?? { months: "0", days: span.sql };
  const isWholeDays = span.isWholeDays && operator === "*" && isWhole(factor);
  const by = (amount: string): string => `(${amount} ${operator} ${factor.sql})`;
  const hasMilliseconds = span.hasMilliseconds || (!span.isWholeDays && isOf(factor, "real", "decimal"));
  return { ...interval(months === "0" ? months : by(months), by(days), isWholeDays), hasMilliseconds };
}

/** `INTERVAL '3 days'`, `INTERVAL 3 DAY` or `(n || ' days')::interval`. */
export function asInterval(amount: Typed, unit?: Typed): Typed {
  if (amount.kind === "interval") return amount;
  const [, count, word] = /^\((.+) \|\| ' ?(\w+)'\)$/.exec(amount.sql) ?? [];
  if (count && word) return asInterval({ sql: count, kind: "number" }, string(word));
  const span = parseInterval(`${amount.literal ?? (unit ? 1 : "")} ${unit?.literal ?? ""}`.trim());
  if (!span)
    throw queryError(
      `${shown(amount)} is not an interval.`,
      "Write INTERVAL '3 days', or n * INTERVAL '1 day'.",
    );
  return amount.literal === undefined ? scaled(span, "*", amount) : span;
}
