// SQLite compares values of unlike types without complaint: any text is greater than any number.
import { clockOf } from "../../../reading/calendar.js";
import { isPlainNumber } from "../../../reading/numbers.js";
import { isTimeReading } from "../../../reading/reading.js";
import { toTime } from "../../../reading/to-time.js";
import { INTEGER_LIMIT } from "../column-sql.js";
import { truthOf } from "./casts.js";
import type { Findings } from "./findings.js";
import { daysNote, digitsOf, FINEST_FORM, inForm, parseInterval, spelled } from "./times.js";
import { isNumber, isOf, isString, type Kind, shown, string, type Typed } from "./typed.js";

/** `=` stands for `<>`, `IS` and `IN` too. */
export type Sign = "=" | "<" | "<=" | ">" | ">=";
const MIRRORED: Record<Sign, Sign> = { "=": "=", "<": ">", "<=": ">=", ">": "<", ">=": "<=" };

type Pair = [string, string];

/** A constant is written in the other side's form, which costs nothing for each row. */
function timeWithConstant(
  given: Typed,
  sign: Sign,
  constant: Typed & { literal: string },
  findings: Findings,
): Pair {
  const { reading, traits, profile } = given.column ?? {};
  const time = toTime(constant.literal, isTimeReading(reading) ? reading.order : undefined);
  const isLowerEdge = sign === ">=" || sign === "<";
  const like = `${shown(given)} is a date${profile?.period ? ` such as '${profile.period.max}'` : ""}`;
  if (!time || time.known < 10) {
    // A year or a month comes before every date in it.
    const isSound = /^\d{4}(-\d\d)?$/.test(constant.literal) ? isLowerEdge : traits?.strays && sign === "=";
    if (!isSound)
      findings.notes.add(
        `${like}, and ${shown(constant)} is not a whole one. Compare it with a date, or use strftime('%Y-%m', x).`,
      );
    return [given.sql, constant.sql];
  }
  if (!toTime(constant.literal))
    findings.notes.add(
      `${shown(constant)} was read as ${time.seconds.slice(0, 10)}. Write dates in that form.`,
    );
  const value = given.form === undefined ? inForm(given.sql, FINEST_FORM) : given;
  const { form = "" } = value;
  const isFiner = /[1-9]/.test(
    form === "" ? time.seconds.slice(10) + time.fraction : time.fraction.slice(digitsOf(form)),
  );
  // `~` sorts last, so 10:00:00.5 falls between 10:00:00 and 10:00:01 in a form of whole seconds.
  const bound = string(spelled(time, form) + (isFiner ? "~" : "")).sql;
  if (isFiner && form === "" && isString(constant) && (isLowerEdge || sign === "="))
    findings.notes.add(
      `${like}, and counts as the midnight before ${shown(constant)}. Compare it with a day.`,
    );
  if (form === "" || time.hasClock || isLowerEdge) return [value.sql, bound];
  const isLaterThatDay = `${value.sql} BETWEEN '${spelled(time, form)}~' AND '${spelled(time, "")}~'`;
  const note = `${like}, and its times on ${spelled(time, "")} come after ${shown(constant)}, which is midnight. For whole days, compare date(${shown(given)}).`;
  return [value.sql, findings.watched(bound, isLaterThatDay, note)];
}

/** The side with the finer form stays as it is, so that a join can still use its index. */
function twoTimes(a: Typed, b: Typed): Pair {
  if (a.form === undefined || b.form === undefined)
    return [inForm(a.sql, FINEST_FORM).sql, inForm(b.sql, FINEST_FORM).sql];
  if (a.form === b.form) return [a.sql, b.sql];
  const fineness = (form: string): number => (form === "" ? -1 : digitsOf(form));
  if (fineness(a.form) < fineness(b.form)) return twoTimes(b, a).toReversed() as Pair;
  const clock = `'${a.form[0]}' || substr(${b.sql}, 12, ${b.form.replace("Z", "").length - 1}) || `;
  const rest = b.form === "" ? a.form : a.form.slice(b.form.replace("Z", "").length);
  return [a.sql, `(substr(${b.sql}, 1, 10) || ${b.form && clock}'${rest}')`];
}

const asNumberIfOne = ({ sql }: Typed): string =>
  `iif(CAST(${sql} AS NUMERIC) = ${sql}, CAST(${sql} AS NUMERIC), ${sql})`;

/** Text that may spell a time in another way, as a constant does that has come through a WITH. */
function inFormOf({ form = "" }: Typed, { sql }: Typed): string {
  return `iif(${sql} GLOB '[12][0-9][0-9][0-9]-[01][0-9]-[0-3][0-9]*', ${inForm(sql, form).sql}, ${sql})`;
}

function withString(
  value: Typed,
  sign: Sign,
  constant: Typed & { literal: string },
  findings: Findings,
): Pair | undefined {
  const { literal } = constant;
  const mismatch = (holds: string, advice = ""): undefined =>
    void findings.notes.add(`${shown(value)} holds ${holds}, and ${shown(constant)} is text.${advice}`);
  if (value.kind === "clock") {
    const [, hours, minutes, seconds] = /^(\d\d?):(\d\d)(?::(\d\d))?$/.exec(literal) ?? [];
    return hours ? [value.sql, string(clockOf({ hours, minutes, seconds }) ?? literal).sql] : undefined;
  }
  if (value.kind === "interval")
    return [value.sql, parseInterval(literal)?.sql ?? mismatch("days") ?? constant.sql];
  if (value.kind === "boolean") return [value.sql, truthOf(literal) ?? mismatch("1 and 0") ?? constant.sql];
  if (value.kind === "array" && literal === "{}") return [value.sql, "'[]'"];
  if (value.kind === "array" && !literal.startsWith("["))
    return mismatch(
      "arrays",
      ` To test their elements, write ${shown(constant)} IN (SELECT value FROM json_each(${shown(value)})).`,
    );
  // A time out of JSON may have a T where the constant has a space.
  if (value.kind === "unknown" && /^\d{4}-\d\d-\d\d \d/.test(literal))
    return [`replace(${value.sql}, 'T', ' ')`, constant.sql];
  // `->>` gives text in other databases, and here a JSON number as a number, and true as 1.
  if (value.kind === "unknown" && !value.column) {
    if (/^(true|false)$/.test(literal))
      return [`CASE ${value.sql} WHEN 1 THEN 'true' WHEN 0 THEN 'false' ELSE ${value.sql} END`, constant.sql];
    if (isPlainNumber(literal))
      return sign === "="
        ? [`CAST(${value.sql} AS TEXT)`, constant.sql]
        : [asNumberIfOne(value), `(${literal})`];
  }
  if (value.kind === "digits" && /^\d+$/.test(literal)) return [`CAST(${value.sql} AS INTEGER)`, literal];
  if (!isNumber(value) && !value.column?.traits.numbers) return undefined;
  if (!isPlainNumber(literal)) return isNumber(value) ? mismatch("plain numbers") : undefined;
  // Among words, a number may have been sent as either.
  if (!isNumber(value) && !value.column?.reading)
    return sign === "=" ? [`CAST(${value.sql} AS TEXT)`, constant.sql] : undefined;
  return [value.sql, isBeyondIntegers(value, literal) ? constant.sql : `(${literal})`];
}

/** Whether an integer is beyond 64 bits, so that a column would hold it as text in SQL. */
const isBeyondIntegers = ({ column }: Typed, literal: string): boolean =>
  Number(column?.traits.magnitude) >= INTEGER_LIMIT &&
  /^-?\d+$/.test(literal) &&
  BigInt.asIntN(64, BigInt(literal)) !== BigInt(literal);

function withNumber(value: Typed, sign: Sign, number: Typed, findings: Findings): Pair | undefined {
  const name = shown(value);
  if (isBeyondIntegers(value, number.literal ?? "")) return [value.sql, `'${number.literal}'`];
  const asDate = number.column ? `use to_date(${shown(number)}) for an epoch time` : `use year(${name})`;
  if (value.kind === "time")
    findings.notes.add(
      `${name} is a date, and ${shown(number)} is a number. Compare it with a date, or ${asDate}.`,
    );
  else if (value.kind === "interval") findings.notes.add(daysNote(value));
  else if (value.kind === "array")
    findings.notes.add(`${name} holds arrays. Their elements are in json_each(${name}).`);
  else if (value.kind === "digits") return [`CAST(${value.sql} AS INTEGER)`, number.sql];
  else if (!value.column && (value.kind === "text" || (value.kind === "unknown" && number.literal)))
    return [asNumberIfOne(value), number.sql];
  else if (sign !== "=" && !value.column?.traits.likeNumbers) noteText(value, findings);
  else if (sign === "=" && value.kind === "text" && /^\d+$/.test(number.literal ?? ""))
    findings.useOf(value.column).texts.push(String(BigInt(number.literal as string)));
  return undefined;
}

/** For a column that is used as numbers. */
export function noteText(value: Typed, findings: Findings): void {
  const { traits } = value.column ?? {};
  if (!traits?.strings || value.kind === "time") return;
  findings.notes.add(
    `${shown(value)} holds ${traits.numbers ? "some " : ""}text, which does not add up or order as numbers do. Use to_number(${shown(value)}).`,
  );
}

function aligned(value: Typed, sign: Sign, other: Typed, findings: Findings): Pair | undefined {
  const { literal } = other;
  if (value.kind === "time" && literal !== undefined && isOf(other, "text", "time"))
    return timeWithConstant(value, sign, { ...other, literal }, findings);
  if (value.kind === "time" && other.kind === "time") return twoTimes(value, other);
  if (isString(other)) return withString(value, sign, other, findings);
  if (value.form && isOf(other, "text", "unknown")) return [value.sql, inFormOf(value, other)];
  if (other.form && isOf(value, "text", "unknown")) return [inFormOf(other, value), other.sql];
  return isNumber(other) ? withNumber(value, sign, other, findings) : undefined;
}

/** The SQL of both sides of a comparison, such that SQLite compares what they mean. */
export function compared(a: Typed, sign: Sign, b: Typed, findings: Findings): Pair {
  for (const [value, other] of [
    [a, b],
    [b, a],
  ] as const) {
    const use = findings.useOf(value.column);
    use.isRanged ||= sign !== "=";
    use.isMatched ||= other.literal === undefined;
    if (sign === "=" && isString(other)) use.texts.push(other.literal);
  }
  const areBoth = (...kinds: Kind[]): boolean => [a, b].every((value) => isOf(value, "null", ...kinds));
  findings.needsAffinity ||= !areBoth("integer", "real", "decimal", "number") && !areBoth("text", "time");
  const rank = (value: Typed): number =>
    isString(value) ? 3 : value.literal !== undefined ? 2 : Number(isNumber(value));
  if (rank(a) <= rank(b)) return aligned(a, sign, b, findings) ?? [a.sql, b.sql];
  return (aligned(b, MIRRORED[sign], a, findings)?.toReversed() as Pair | undefined) ?? [a.sql, b.sql];
}
