// The date functions of PostgreSQL and DuckDB, written in SQLite's, and SQLite's own with a watch for NULL.
import { MONTHS } from "../../../reading/calendar.js";
import { queryError, quote } from "../../query/query-error.js";
import { textLiteral } from "../../query/read-cell.js";
import type { Findings } from "./findings.js";
import {
  asInterval,
  asTime,
  DAY_SECONDS,
  FINEST_FORM,
  inForm,
  noDateNote,
  SECONDS_FORM,
  secondsOf,
  shifted,
  UNIT_MONTHS,
  UNIT_SECONDS,
  unitOf,
} from "./times.js";
import { isNumber, isOf, isString, listOf, shown, string, type Typed } from "./typed.js";

/** Undefined leaves the call as it was written. */
export type Rewrite = (args: Typed[], findings: Findings) => Typed | undefined;

const WEEKDAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");
const coded = (code: string, { sql }: Typed): string => `CAST(strftime('%${code}', ${sql}) AS INTEGER)`;

const PART_CODES: Record<string, string> = {
  ...{ year: "Y", month: "m", day: "d", hour: "H", minute: "M", second: "S", week: "V", isoyear: "G" },
  ...{ dow: "w", dayofweek: "w", isodow: "u", doy: "j", dayofyear: "j", dayofmonth: "d" },
};

function unitIn(unit: Typed, known: string[]): string {
  if (isString(unit) && known.includes(unitOf(unit.literal))) return unitOf(unit.literal);
  throw queryError(
    `${shown(unit)} is not a unit here.`,
    `The first argument is one of: '${known.join("', '")}'.`,
  );
}

function partOf(unit: Typed, value: Typed, findings: Findings): Typed {
  // A computed number is a difference of dates, and a stored one an epoch time.
  if (value.kind === "interval" || (isNumber(value) && !value.column)) {
    const part = unitIn(unit, ["epoch", "day", "hour", "minute", "second"]);
    const seconds = `round(${value.sql} * ${DAY_SECONDS}, 3)`;
    const within = { hour: " % 24", minute: " % 60", second: " % 60" }[part] ?? "";
    const sql = part === "epoch" ? seconds : `(CAST(${seconds} / ${UNIT_SECONDS[part]} AS INTEGER)${within})`;
    return { sql, kind: "decimal" };
  }
  const part = unitIn(unit, [...Object.keys(PART_CODES), "quarter", "decade", "epoch"]);
  const time = asTime(value, findings);
  const computed: Record<string, string> = {
    quarter: `((${coded("m", time)} + 2) / 3)`,
    decade: `(${coded("Y", time)} / 10)`,
    epoch: time.kind === "clock" ? `(unixepoch(${time.sql}) % ${DAY_SECONDS})` : secondsOf(time),
  };
  return { sql: computed[part] ?? coded(PART_CODES[part] as string, time), kind: "decimal" };
}

const UNITS = [...Object.keys(UNIT_MONTHS), ...Object.keys(UNIT_SECONDS)];
const monthsOf = (time: Typed): string => `(${coded("Y", time)} * 12 + ${coded("m", time)} - 1)`;

/** A day or more gives a date. */
function truncated(unit: string, time: Typed): Typed {
  const [months, seconds = 0] = [UNIT_MONTHS[unit], UNIT_SECONDS[unit]];
  const back = months && months > 1 ? `, -(${monthsOf(time)} % ${months}) || ' months'` : "";
  if (months) return inForm(`${time.sql}, 'start of month'${back}`, "");
  if (seconds >= DAY_SECONDS)
    return inForm(unit === "week" ? `${time.sql}, '-6 days', 'weekday 1'` : time.sql, "");
  const zone = time.form?.endsWith("Z") ? "Z" : "";
  const clock = { hour: "00:00", minute: "%M:00", second: "%M:%S" }[unit];
  if (!clock) return inForm(time.sql, FINEST_FORM + zone);
  return {
    sql: `strftime('%Y-%m-%dT%H:${clock}${zone}', ${time.sql})`,
    kind: "time",
    form: SECONDS_FORM + zone,
  };
}

/** As in DuckDB, it counts the boundaries between the two, but weeks as seven whole days. */
function boundaries(unit: string, from: Typed, to: Typed): Typed {
  const [months, seconds] = [UNIT_MONTHS[unit], Math.min(UNIT_SECONDS[unit] ?? 0, DAY_SECONDS)];
  const count = (time: Typed): string => {
    if (months) return `${monthsOf(time)} / ${months}`;
    return seconds < 1 ? `round(${secondsOf(time)} * 1000)` : `floor(${secondsOf(time)} / ${seconds})`;
  };
  return {
    sql: `(CAST(${count(to)} - ${count(from)} AS INTEGER) / ${unit === "week" ? 7 : 1})`,
    kind: "integer",
  };
}

/** One code of `strftime`, among them those that SQLite lacks. */
function formatted(code: string, time: Typed): string {
  const named = (names: string[], index: string): string => `('${JSON.stringify(names)}' ->> (${index}))`;
  if (code === "A") return named(WEEKDAYS, coded("w", time));
  if (code === "B") return named(MONTHS, `${coded("m", time)} - 1`);
  if (code === "a" || code === "b") return `substr(${formatted(code.toUpperCase(), time)}, 1, 3)`;
  if (code === "y") return `substr(strftime('%Y', ${time.sql}), 3)`;
  if (code === "Q") return `((${coded("m", time)} + 2) / 3)`;
  return code.startsWith("-") ? coded(code.slice(1), time) : `strftime('%${code}', ${time.sql})`;
}

const KNOWN_CODE = /^%-?[%AaBbdefFGgHIjJklmMpPQRsSTUuVwWyY]$/;
const FORMAT_FORMS: Record<string, string> = { "%Y-%m-%d": "", "%F": "", "%Y-%m-%d %H:%M:%S": " 00:00:00" };

function strftime(format: Typed, time: Typed): Typed {
  // DuckDB's %f and %g are only the fraction, and SQLite's %f has the seconds too.
  const pattern = (format.literal ?? "").replace("%S.%f", "%f000").replace("%S.%g", "%f");
  const [unknown] = pattern.match(/%-?./gs)?.filter((code) => !KNOWN_CODE.test(code)) ?? [];
  if (unknown)
    throw queryError(
      `strftime() has no code ${unknown}.`,
      "Write '%Y-%m-%d %H:%M:%S', with %A for a day's name and %B for a month's.",
    );
  const pieces = pattern.split(/%(-[a-zA-Z]|[AaBbyQ])/);
  const parts = pieces.map((piece, index) =>
    index % 2
      ? formatted(piece, time)
      : piece.includes("%")
        ? `strftime(${textLiteral(piece)}, ${time.sql})`
        : textLiteral(piece),
  );
  const sql =
    pieces.length > 1 || pattern !== (format.literal ?? "")
      ? `(${parts.join(" || ")})`
      : `strftime(${format.sql}, ${time.sql})`;
  if (pattern in FORMAT_FORMS) return { sql, kind: "time", form: FORMAT_FORMS[pattern] };
  return { sql, kind: /^(%-?[YymdHMSjwuUVWGsQ])+$/.test(pattern) ? "digits" : "text" };
}

const TO_CHAR_CODES: Record<string, string> = {
  ...{
    YYYY: "%Y",
    IYYY: "%G",
    YY: "%y",
    MM: "%m",
    DDD: "%j",
    DD: "%d",
    HH24: "%H",
    HH12: "%I",
    HH: "%I",
    MI: "%M",
  },
  ...{
    SS: "%S",
    IW: "%V",
    ID: "%u",
    Q: "%Q",
    AM: "%p",
    PM: "%p",
    FMMonth: "%B",
    Mon: "%b",
    FMDay: "%A",
    Dy: "%a",
  },
};

function toChar([value, format]: Typed[], findings: Findings): Typed | undefined {
  if (!value || !format || !isString(format) || isNumber(value)) return undefined;
  const codes = new RegExp(`"([^"]*)"|${Object.keys(TO_CHAR_CODES).join("|")}`, "g");
  if (/[a-z%]/i.test(format.literal.replace(codes, ""))) return undefined;
  const pattern = format.literal.replace(codes, (code, quoted) => quoted ?? TO_CHAR_CODES[code]);
  return strftime(string(pattern), asTime(value, findings));
}

const MODIFIER =
  /^([-+]?[\d.]+\s+(second|minute|hour|day|month|year)s?|[-+]?\d+[-:][-\d:. ]+|start of (day|month|year)|weekday \d|unixepoch|julianday|auto|localtime|utc|subsec(ond)?|ceiling|floor)$/i;

function modifier(value: Typed): string {
  if (value.kind === "interval")
    throw queryError("A modifier is text.", "Write x + INTERVAL '3 days', or date(x, '+3 days').");
  if (!isString(value) || MODIFIER.test(value.literal)) return value.sql;
  const [, weeks] = /^([-+]?[\d.]+)\s+weeks?$/i.exec(value.literal) ?? [];
  if (weeks) return `'${Number(weeks) * 7} days'`;
  throw queryError(
    `${quote(value.literal)} is not a modifier of SQLite's date functions, and would make every value NULL.`,
    "Write x + INTERVAL '3 months', date_trunc('week', x), or date(x, '+3 months', 'start of month').",
  );
}

/** One of SQLite's own functions. `make` gets the time and its modifiers. */
function native(args: Typed[], findings: Findings, make: (time: Typed) => Typed): Typed {
  const [value = string("now"), ...modifiers] = args;
  const result = make({ ...value, sql: [value.sql, ...modifiers.map(modifier)].join(", ") });
  const advice = `Use to_date(${shown(value)}).`;
  const isEpoch = modifiers.some(({ literal = "" }) => /^(unixepoch|auto|julianday)$/i.test(literal));
  if (isNumber(value) && value.column && !isEpoch) {
    findings.notes.add(
      `${shown(value)} holds numbers, which SQLite's date functions take for Julian days. ${advice}`,
    );
    return result;
  }
  const note = modifiers.every(isString)
    ? `${noDateNote(value)} SQLite's date functions need ISO 8601 and their own format codes. ${advice}`
    : `A date function gave NULL for ${listOf(args.map((one) => ({ ...one, sql: shown(one) })))}. Write x + n * INTERVAL '1 day'.`;
  const given = [value, ...modifiers].map(({ sql }) => `${sql} IS NOT NULL`).join(" AND ");
  return { ...result, sql: findings.watchedIfNull(result.sql, given, note) };
}

const own =
  (name: string, result: Omit<Typed, "sql">): Rewrite =>
  (args, findings) =>
    native(args, findings, ({ sql }) => ({
      ...result,
      sql: `${name}(${sql})`,
      ...(/'subsec/i.test(sql) &&
        name !== "date" && { form: undefined, kind: name === "unixepoch" ? "real" : result.kind }),
    }));

/** For a function that takes exactly as many arguments as `rewrite` declares after the findings. */
const taking =
  (rewrite: (findings: Findings, ...args: Typed[]) => Typed | undefined): Rewrite =>
  (args, findings) =>
    args.length === rewrite.length - 1 ? rewrite(findings, ...args) : undefined;

const dateDiff = taking((findings, unit, from, to) => {
  // Some databases take the unit without quotes.
  const word = UNITS.includes(unitOf(unit.text ?? "")) ? string(unit.text as string) : unit;
  return boundaries(unitIn(word, UNITS), asTime(from, findings), asTime(to, findings));
});
/** A column of dates has been read already, in whatever format it came. */
const parsed = taking((_, value, __) => (value.kind === "time" && value.column ? value : undefined));
const datePart = taking((findings, unit, value) => partOf(unit, value, findings));

export const TIME_CALLS: Record<string, Rewrite> = {
  ...Object.fromEntries(
    [...Object.keys(PART_CODES), "quarter", "decade", "epoch"].map((part) => [
      part,
      taking((findings, value) => partOf(string(part), value, findings)),
    ]),
  ),
  date_part: datePart,
  datepart: datePart,
  date_diff: dateDiff,
  datediff: dateDiff,
  date_trunc: taking((findings, unit, value) => {
    if (value.kind === "interval")
      throw queryError(
        `${shown(value)} is a number of days, not a time.`,
        "Write floor(x) for whole days, or floor(x * 24) for whole hours.",
      );
    return truncated(unitIn(unit, UNITS.slice(1)), asTime(value, findings));
  }),
  date_add: taking((findings, time, by) => shifted(asTime(time, findings), "+", by)),
  last_day: taking((findings, time) =>
    inForm(`${asTime(time, findings).sql}, 'start of month', '+1 month', '-1 day'`, ""),
  ),
  dayname: taking((findings, time) => strftime(string("%A"), asTime(time, findings))),
  monthname: taking((findings, time) => strftime(string("%B"), asTime(time, findings))),
  now: taking((findings) => asTime(string("now"), findings)),
  strptime: parsed,
  str_to_date: parsed,
  to_timestamp(args, findings) {
    const [value] = args;
    if (!value || args.length > 1) return parsed(args, findings);
    if (isOf(value, "text", "time")) return asTime(value, findings);
    const time = inForm(`${value.sql}, 'unixepoch'`, `${FINEST_FORM}Z`);
    const note = `to_timestamp() takes seconds, and gave NULL for ${shown(value)}. For milliseconds, divide by 1000.0.`;
    return { ...time, sql: findings.watchedIfNull(time.sql, `${value.sql} IS NOT NULL`, note) };
  },
  timestampdiff() {
    throw queryError(
      "There is no timestampdiff().",
      "For whole hours, write floor((epoch(later) - epoch(earlier)) / 3600). date_diff('month', earlier, later) counts the boundaries between them.",
    );
  },
  timezone: taking((findings, zone, time) =>
    /^(utc|gmt)$/i.test(zone.literal ?? "") ? asTime(time, findings) : undefined,
  ),
  to_char: toChar,
  to_date([value, format], findings) {
    if (!value || (format && format.literal !== "YYYY-MM-DD" && !parsed([value, format], findings)))
      return undefined;
    if (format) return inForm(asTime(value, findings).sql, "");
    // `to_date(x)` of a date column is kept, as it makes NULL of values such as `never`.
    if (value.kind === "time") return { sql: `to_date(${value.sql})`, kind: "time" };
    return asTime({ sql: value.sql, text: value.text, kind: "unknown" }, findings);
  },
  interval: ([amount, unit]) => amount && asInterval(amount, unit),
  date: own("date", { kind: "time", form: "" }),
  datetime: own("datetime", { kind: "time", form: " 00:00:00" }),
  time: own("time", { kind: "clock" }),
  julianday: own("julianday", { kind: "real" }),
  unixepoch: own("unixepoch", { kind: "integer" }),
  strftime(args, findings) {
    // DuckDB has the format last.
    const isSwapped =
      args.length === 2 && args[1]?.literal?.includes("%") && !args[0]?.literal?.includes("%");
    const [format, ...time] = isSwapped ? args.toReversed() : args;
    return format && native(time, findings, (value) => strftime(format, value));
  },
};
