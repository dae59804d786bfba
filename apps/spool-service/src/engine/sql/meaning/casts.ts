// SQLite takes a type that it does not know for a number, so that CAST('2024-01-31' AS DATE) is 2024.
import { queryError } from "../../query/query-error.js";
import type { Cast } from "../syntax/tree.js";
import { roundedAsDecimal } from "./doubles.js";
import type { Findings } from "./findings.js";
import { asInterval, asTime, daysNote, inForm, noDateNote, SECONDS_FORM } from "./times.js";
import { isNumber, isOf, isWhole, shown, string, type Typed } from "./typed.js";

const TRUE_WORDS = ["true", "t", "yes", "y", "1"];
const FALSE_WORDS = ["false", "f", "no", "n", "0"];

export function truthOf(text: string): string | undefined {
  const word = text.trim().toLowerCase();
  return TRUE_WORDS.includes(word) ? "1" : FALSE_WORDS.includes(word) ? "0" : undefined;
}

/** SQLite reads as much of a text as is a number, and 0 if none is. */
function numeric(value: Typed, { spelling }: Cast, findings: Findings): string {
  const { sql } = value;
  if (isNumber(value) || isWhole(value) || value.kind === "interval") return sql;
  const isNumeric = `CAST(${sql} AS NUMERIC) = ${sql}`;
  if (spelling === "try_cast") return `iif(${isNumeric}, ${sql}, NULL)`;
  // `12px` is 12, as was meant. `1,200`, `3-5` and `$5` are not 1, 3 and 0.
  const isMisread = `NOT ${isNumeric} AND (ltrim(${sql}, ' +-.') NOT GLOB '[0-9]*' OR ${sql} GLOB '*[0-9][^0-9.]*[0-9]*')`;
  return findings.watched(
    sql,
    isMisread,
    `${shown(value)} has text that is no plain number, which a cast reads as 0 or in part. Use to_number(${shown(value)}).`,
  );
}

function toInteger(value: Typed, cast: Cast, findings: Findings): Typed {
  const sql = numeric(value, cast, findings);
  const whole = (number: string): Typed => ({ sql: `CAST(${number} AS INTEGER)`, kind: "integer" });
  if (isWhole(value)) return whole(sql);
  // SQLite's own spelling keeps SQLite's meaning. The others round, and a double's half goes to the even side.
  if (cast.spelling !== "cast")
    return whole(
      value.kind === "real" && !value.literal
        ? `round_even(${sql})`
        : `iif(${value.sql} = CAST(${value.sql} AS INTEGER), ${sql}, round(${sql}))`,
    );
  const note = `CAST(${shown(value)} AS INTEGER) dropped a fraction of a half or more. Use round() to round, or floor() to drop it.`;
  return whole(findings.watched(sql, `CAST(${value.sql} * 2 AS INTEGER) % 2`, note));
}

export function asText(value: Typed): Typed {
  const { sql, kind, scale, form } = value;
  if (kind === "boolean")
    return { sql: `CASE ${sql} WHEN 1 THEN 'true' WHEN 0 THEN 'false' END`, kind: "text" };
  if (scale !== undefined)
    return { sql: `iif(${sql} IS NULL, NULL, printf('%.${scale}f', ${sql}))`, kind: "text" };
  // A time is text already, and still compares as a time.
  return { sql: `CAST(${sql} AS TEXT)`, kind: isOf(value, "time", "clock") ? kind : "text", form };
}

/** A value as `||` and `concat` spell it. */
export const asJoined = (value: Typed): Typed =>
  value.scale !== undefined || value.kind === "boolean" ? asText(value) : value;

function toBoolean(value: Typed, findings: Findings): Typed {
  if (isNumber(value) || value.kind === "boolean") return { sql: `(${value.sql} <> 0)`, kind: "boolean" };
  const isAmong = (words: string[]): string => `lower(trim(${value.sql})) IN ('${words.join("', '")}')`;
  const sql = `CASE WHEN ${isAmong(TRUE_WORDS)} THEN 1 WHEN ${isAmong(FALSE_WORDS)} THEN 0 END`;
  const note = `${shown(value)} has values that are neither true nor false. They gave NULL.`;
  return { sql: findings.watchedIfNull(sql, `${value.sql} IS NOT NULL`, note), kind: "boolean" };
}

export function casted(value: Typed, cast: Cast, findings: Findings): Typed {
  const { to, scale } = cast;
  if (to === "date" || /^(timestamp|datetime)/.test(to)) {
    // `try_cast` asks for NULL where a value is no date.
    const isTried = cast.spelling === "try_cast" && !isOf(value, "time", "clock");
    const time: Typed = isTried ? { sql: `to_date(${value.sql})`, kind: "time" } : asTime(value, findings);
    if (to === "date" && time.literal)
      return { ...string(time.literal.slice(0, 10)), kind: "time", form: "" };
    if (to === "date") return inForm(time.sql, "");
    // `timestamp(0)` rounds to whole seconds.
    if (scale === 0) return inForm(`${time.sql}, '+0.5 seconds'`, SECONDS_FORM);
    return time.form === "" && !time.literal ? inForm(time.sql, SECONDS_FORM) : time;
  }
  if (/^time\b/.test(to))
    return {
      sql: findings.watchedIfNull(`time(${value.sql})`, `${value.sql} IS NOT NULL`, noDateNote(value)),
      kind: "clock",
    };
  if (to === "interval") return asInterval(value);
  if (/^bool/.test(to)) return toBoolean(value, findings);
  if (/char|text|clob|string|uuid/.test(to)) {
    if (value.kind === "interval") findings.notes.add(daysNote(value));
    return asText(value);
  }
  if (/^jsonb?$/.test(to)) return { sql: value.sql, kind: value.kind === "array" ? "array" : "unknown" };
  if (to === "blob") return { sql: `CAST(${value.sql} AS BLOB)`, kind: "unknown" };
  if (/int|signed|long/.test(to)) return toInteger(value, cast, findings);
  const sql = numeric(value, cast, findings);
  if (/real|floa|doub/.test(to)) return { sql: `CAST(${sql} AS REAL)`, kind: "real" };
  if (!/^(dec|num)/.test(to))
    throw queryError(
      `There is no type ${to}.`,
      "Cast to INTEGER, REAL, DECIMAL, TEXT, BOOLEAN, DATE, TIME or TIMESTAMP.",
    );
  if (scale === undefined || isWhole(value))
    return { sql: `CAST(${sql} AS NUMERIC)`, kind: "decimal", scale };
  return { sql: roundedAsDecimal(`CAST(${sql} AS REAL)`, scale), kind: "decimal", scale, isRounded: true };
}
