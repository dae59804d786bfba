// What each function gives, and those of PostgreSQL and DuckDB that SQLite has under another spelling.
import { queryError } from "../../query/query-error.js";
import { STATISTICS } from "../functions/statistics.js";
import type { Call } from "../syntax/tree.js";
import { asJoined } from "./casts.js";
import { compared, noteText } from "./comparisons.js";
import { roundedAsDecimal, steppedDouble } from "./doubles.js";
import type { Findings } from "./findings.js";
import { inArray, operated, searchedArray } from "./operators.js";
import { type Rewrite, TIME_CALLS } from "./time-calls.js";
import { FINEST_FORM, inForm, SECONDS_FORM, secondsOf } from "./times.js";
import { anyOf, isNumber, isOf, isWhole, type Kind, listOf, shown, type Typed } from "./typed.js";

const words = (text: string): string[] => text.split(/\s+/);

/** Other names of a function. Unlike a rewrite, they leave its FILTER and OVER in place. */
const SYNONYMS: Record<string, string> = {
  ...{ mean: "avg", quantile_cont: "percentile_cont", bool_and: "min", bool_or: "max", every: "min" },
  ...{
    array_agg: "json_group_array",
    list: "json_group_array",
    list_value: "json_array",
    listagg: "group_concat",
  },
  ...{
    string_agg: "group_concat",
    char_length: "length",
    strpos: "instr",
    max_by: "arg_max",
    min_by: "arg_min",
    string_to_array: "string_split",
    btrim: "trim",
    from_unixtime: "to_timestamp",
    unix_timestamp: "epoch",
  },
};

/** Functions that are one expression of SQLite. `$1` is the first argument. */
const TEMPLATES: Record<string, [Kind, string]> = {
  left: ["text", "substr($1, 1, iif($2 < 0, max(length($1) + $2, 0), $2))"],
  right: ["text", "substr($1, iif($2 < 0, 1 - $2, max(length($1) - $2, 0) + 1))"],
  starts_with: ["boolean", "(instr($1, $2) = 1)"],
  ends_with: ["boolean", "(substr($1, length($1) - length($2) + 1) = $2)"],
  regexp_matches: ["boolean", "($1 REGEXP $2)"],
  regexp_like: ["boolean", "($1 REGEXP $2)"],
  locate: ["integer", "instr($2, $1)"],
  json_extract_string: ["unknown", "($1 ->> $2)"],
  cardinality: ["integer", "json_array_length($1)"],
  list_extract: ["unknown", "($1 ->> iif($2 > 0, '$[' || ($2 - 1) || ']', '$[#-' || -$2 || ']'))"],
  array_to_string: [
    "text",
    "(SELECT coalesce(group_concat(value, $2), '') FROM (SELECT $1 AS list) LEFT JOIN json_each(list) HAVING list NOTNULL)",
  ],
  make_date: ["time", "date(printf('%04d-%02d-%02d', $1, $2, $3))"],
};

const KINDS: Partial<Record<Kind, string[]>> = {
  integer: words(
    `count length instr unicode sign row_number rank dense_rank ntile json_array_length regr_count`,
  ),
  real: words(`avg total median percentile percentile_cont sqrt pow power exp ln log log2 log10 mod pi
    percent_rank cume_dist ${Object.keys(STATISTICS).join(" ")}`),
  number: ["to_number"],
  text: words(`lower upper substr substring trim ltrim rtrim replace printf format concat concat_ws group_concat
    regexp_extract regexp_replace split_part lpad rpad repeat reverse`),
  boolean: ["contains"],
  array: words("json_array json_group_array string_split"),
};
/** These give one of the values of their first argument. */
const PICKING =
  words(`min max first last any_value mode arg_min arg_max quantile_disc percentile_disc quantile_in_order
  first_value last_value nth_value lag lead nullif`);
const STEPS = words("floor ceil ceiling trunc");
const MIDDLES = words("avg median percentile percentile_cont");
const SUMMING = [
  ...MIDDLES,
  "sum",
  "total",
  ...Object.keys(STATISTICS).filter((name) => !STATISTICS[name]?.picks),
];
const AGGREGATES = new Set([
  ...words(
    "count count_if group_concat to_csv percentile_disc json_group_array json_group_object jsonb_group_array jsonb_group_object",
  ),
  ...SUMMING,
  ...Object.keys(STATISTICS),
]);

export const nameOf = ({ name }: Call): string =>
  Object.hasOwn(SYNONYMS, name) ? (SYNONYMS[name] as string) : name;
export const isExtreme = (call: Call): boolean =>
  ["min", "max"].includes(nameOf(call)) && call.args.length === 1;
export const isAggregate = (call: Call): boolean =>
  !call.over && (isExtreme(call) || AGGREGATES.has(nameOf(call)) || call.name.endsWith(" within group"));

/** `greatest` and `least`, which pass over NULL, unlike SQLite's `max(a, b)`. */
const extreme =
  (name: string): Rewrite =>
  (args) => {
    const each = args.map(({ sql }, index) => `coalesce(${sql}, ${listOf(args.toSpliced(index, 1))})`);
    return args.length < 2 ? args[0] : anyOf(args, `${name}(${each.join(", ")})`);
  };

/** In `\w+\.(com|org)` and `\d+(\.\d+)?`, the first brackets may not be meant to capture. */
function mayOnlyGroup(pattern: string): boolean {
  const [, before, group, repeat] = /^((?:\\.|[^\\(])*)\(([^?][^()]*)\)([?*+{]?)/.exec(pattern) ?? [];
  return Boolean(repeat || (before && group?.includes("|")));
}

const cased =
  (name: string): Rewrite =>
  ([value, ...more], findings) =>
    value && more.length === 0 ? { sql: findings.cased(name, asJoined(value)), kind: "text" } : undefined;

const REWRITES: Record<string, Rewrite> = {
  ...TIME_CALLS,
  lower: cased("lower"),
  upper: cased("upper"),
  nullif([value, other, ...more], findings) {
    if (value?.kind !== "time" || other?.kind !== "time" || more.length > 0) return undefined;
    return anyOf([value], `iif(${compared(value, "=", other, findings).join(" = ")}, NULL, ${value.sql})`);
  },
  greatest: extreme("max"),
  least: extreme("min"),
  len: ([value]) =>
    value && {
      sql: `${value.kind === "array" ? "json_array_length" : "length"}(${value.sql})`,
      kind: "integer",
    },
  list_contains: ([array, value, ...more], findings) =>
    array && value && more.length === 0 ? inArray(value, array, findings) : undefined,
  array_length: ([value]) => value && { sql: `json_array_length(${value.sql})`, kind: "integer" },
  length([value], findings) {
    if (value?.kind !== "array") return undefined;
    findings.notes.add(
      `length(${shown(value)}) counts the characters of its JSON. json_array_length(${shown(value)}) counts its elements.`,
    );
  },
  list_extract([list, place], findings) {
    if (!list || place?.literal !== "0") return undefined;
    findings.notes.add(
      `A list counts from 1, so ${shown(list)}[0] is NULL. ${shown(list)} ->> 0 counts from 0.`,
    );
  },
  concat: (args) => ({ sql: `concat(${listOf(args.map(asJoined))})`, kind: "text" }),
  format([pattern]) {
    if (!/\{\d*(:.*)?\}/.test(pattern?.literal ?? "") || pattern?.literal?.includes("%")) return undefined;
    throw queryError("format() fills in no braces.", "Write format('%s: %.2f', a, b).");
  },
  contains(args, findings) {
    const [whole, part] = args;
    if (!whole || !part) return undefined;
    const sql = `contains(${listOf(args)})`;
    if (whole.kind === "array")
      return part.literal === undefined ? undefined : searchedArray(sql, whole, part, findings);
    // Beyond ASCII, and for a column, ignoring case is what this function is chosen for.
    if (!/^[ -~]+$/.test(part.literal ?? "")) return undefined;
    const search = `instr(${shown(whole)}, ${shown(part)})`;
    const note = `contains() also matched ${shown(part)} in another case. ILIKE does so without this note, and ${search} keeps to the case.`;
    return { sql: findings.watchedIfTrue(sql, `NOT instr(${listOf(args)})`, note), kind: "boolean" };
  },
  regexp_extract(args, findings) {
    if (args.length < 2) return undefined;
    if (args.length === 2 && mayOnlyGroup(args[1]?.literal ?? ""))
      findings.notes.add(
        `regexp_extract() gives the first group of ${shown(args[1] as Typed)}. A third argument says which is meant: 1 for that, 0 for the whole match.`,
      );
    const note = "regexp_extract() gave NULL, and not '', where its pattern did not match.";
    const sql = `regexp_extract(${listOf(args)})`;
    return { sql: findings.watchedIfNullOnlyHere(sql, `${args[0]?.sql} IS NOT NULL`, note), kind: "text" };
  },
  percentile([value, place], findings) {
    const share = Number(place?.literal);
    if (!value || !(share > 0 && share < 1)) return undefined;
    findings.notes.add(
      `percentile() takes 0 to 100, so ${share} is near the minimum. For a share, write quantile_cont(${shown(value)}, ${share}).`,
    );
  },
  round([value, places], findings) {
    if (!value || !places) return undefined;
    if (Number(places.literal) > 0 && isNumber(value))
      return { sql: roundedAsDecimal(value.sql, Number(places.literal)), kind: "real", isRounded: true };
    // SQLite would take `round(x, -2)` for `round(x, 0)`.
    if (!(Number(places.literal) < 0)) return undefined;
    const step: Typed = { sql: String(10 ** -Number(places.literal)), kind: "integer" };
    return operated(
      "*",
      [{ sql: `round(1.0 * ${value.sql} / ${step.sql})`, kind: "real", scale: 0 }, step],
      findings,
    );
  },
  substring: ([text, pattern]) =>
    text && pattern?.kind === "text" && Number.isNaN(Number(pattern.literal ?? 0))
      ? { sql: `regexp_extract(${text.sql}, ${pattern.sql})`, kind: "text" }
      : undefined,
  regexp_replace(args, findings) {
    if (args.length !== 3) return undefined;
    const sql = `regexp_replace(${listOf(args)})`;
    const note =
      "regexp_replace() replaced more than a first match. A fourth argument says which is meant: 'g' for all, '' for the first.";
    return {
      sql: findings.watched(sql, `${sql} <> regexp_replace(${listOf(args)}, '')`, note),
      kind: "text",
    };
  },
};

export const REWRITTEN_NAMES = [SYNONYMS, TEMPLATES, REWRITES].flatMap(Object.keys);

function kindOfCall(name: string, args: Typed[], sql: string): Typed {
  const [first = { sql, kind: "unknown" }] = args;
  if (["coalesce", "ifnull"].includes(name) || (["min", "max"].includes(name) && args.length > 1))
    return anyOf(args, sql);
  if (name === "iif" || name === "if")
    return anyOf(
      args.filter((_, index) => index % 2 === 1 || index === args.length - 1),
      sql,
    );
  if (PICKING.includes(name)) return anyOf([first], sql);
  if (first.kind === "interval" && [...MIDDLES, "sum", "abs", "round"].includes(name))
    return { sql, kind: "interval" };
  // As text, a rounded number has no `.0`: `'Q' || ceil(5 / 3.0)` is Q2.
  if (name === "round")
    return { sql, kind: "real", isRounded: true, scale: (args[1]?.sql ?? "0") === "0" ? 0 : undefined };
  if (["sum", "abs", ...STEPS].includes(name)) {
    if (isWhole(first)) return { sql, kind: "integer", scale: first.scale };
    return {
      sql,
      kind: isNumber(first) ? first.kind : "number",
      scale: STEPS.includes(name) ? 0 : first.scale,
    };
  }
  if (/^substr/.test(name) && first.kind === "time" && listOf(args.slice(1)) === "1, 10")
    return { sql, kind: "time", form: "" };
  return {
    sql,
    kind: (Object.keys(KINDS) as Kind[]).find((kind) => KINDS[kind]?.includes(name)) ?? "unknown",
  };
}

function noteNoNumbers(value: Typed, findings: Findings): void {
  const [holds, advice] = value.kind === "time" ? ["dates", "epoch"] : ["arrays", "json_each"];
  if (isOf(value, "time", "array"))
    findings.notes.add(
      `${shown(value)} holds ${holds}, which do not add up. Use ${advice}(${shown(value)}).`,
    );
  else noteText(value, findings);
}

/** `write` gives the SQL of a call with the DISTINCT, ORDER BY, FILTER and OVER that the caller wrote. */
export function called(
  call: Call,
  args: Typed[],
  write: (name: string, args: string) => string,
  findings: Findings,
): Typed {
  const name = nameOf(call);
  const rewritten = Object.hasOwn(REWRITES, name) ? REWRITES[name]?.(args, findings) : undefined;
  if (rewritten) return rewritten;
  const [kind, template] = (Object.hasOwn(TEMPLATES, name) && TEMPLATES[name]) || [];
  if (kind && template?.includes(`$${args.length}`) && !template.includes(`$${args.length + 1}`)) {
    findings.needsAffinity = true;
    return {
      sql: template.replace(/\$(\d)/g, (_, at) => args[at - 1]?.sql ?? ""),
      kind,
      form: kind === "time" ? "" : undefined,
    };
  }

  const [first, ...rest] = args;
  if (["coalesce", "ifnull", "nullif"].includes(name))
    return kindOfCall(name, args, write(name, listOf(args.map(findings.expectingNull))));
  if (!first) return kindOfCall(name, args, write(name, ""));
  if (STEPS.includes(name) && rest.length === 0)
    return kindOfCall(name, args, steppedDouble(name, first, findings));
  if (name === "count_if")
    return { sql: write("count", `CASE WHEN ${first.sql} THEN 1 END`), kind: "integer" };
  // SQLite takes no separator beside DISTINCT.
  if (name === "group_concat" && call.isDistinct && rest[0])
    return {
      sql: `(SELECT group_concat(value, ${rest[0].sql}) FROM json_each(${write("json_group_array", first.sql)}))`,
      kind: "text",
    };
  if (first.kind === "time" && MIDDLES.includes(name))
    return inForm(
      `${write(name, listOf([{ ...first, sql: secondsOf(first) }, ...rest]))}, 'unixepoch'`,
      (first.form ?? FINEST_FORM) || SECONDS_FORM,
    );
  if (SUMMING.includes(name)) for (const value of args) noteNoNumbers(value, findings);
  if (isExtreme(call)) {
    const { numbers, likeNumbers } = first.column?.traits ?? {};
    findings.useOf(first.column).isRanged = true;
    if (numbers && !likeNumbers) noteText(first, findings);
  }
  return kindOfCall(name, args, write(name, listOf(args)));
}
