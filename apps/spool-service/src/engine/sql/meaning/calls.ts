import { STATISTICS } from "../functions/statistics.js";
import { type Call, type Expression, partsOf } from "../syntax/tree.js";
import { noteText } from "./comparisons.js";
import { steppedDouble } from "./doubles.js";
import type { Findings } from "./findings.js";
import { REWRITE_NAMES, rewritten } from "./rewrites.js";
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
    regexp_like: "regexp_matches",
  },
  ...{
    json_agg: "json_group_array",
    jsonb_agg: "json_group_array",
    json_build_object: "json_object",
    jsonb_build_object: "json_object",
    json_build_array: "json_array",
    jsonb_array_length: "json_array_length",
    from_unixtime: "to_timestamp",
    unix_timestamp: "epoch",
  },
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
/** Outside their domain, as in `ln(0)`, these fail in other databases. */
const PARTIAL = words("ln log log2 log10 sqrt acos asin");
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
export const aggregatesIn = (node: Expression): (Call & Expression)[] =>
  node.type === "call" && isAggregate(node) ? [node] : partsOf(node).flatMap(aggregatesIn);

export const REWRITTEN_NAMES = [...Object.keys(SYNONYMS), ...REWRITE_NAMES];

function kindOfCall(name: string, args: Typed[], sql: string): Typed {
  const [first = { sql, kind: "unknown" }] = args;
  if (["coalesce", "ifnull"].includes(name) || (["min", "max"].includes(name) && args.length > 1))
    return anyOf(args, sql);
  if (name === "iif" || name === "if")
    return anyOf(
      args.filter((_, index) => index % 2 === 1 || index === args.length - 1),
      sql,
    );
  if (name === "random") return { sql, kind: "unknown", isRandom: true };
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
  const other = rewritten(name, args, findings);
  if (other) return other;

  const [first, ...rest] = args;
  if (["coalesce", "ifnull", "nullif"].includes(name))
    return kindOfCall(name, args, write(name, listOf(args.map(findings.expectingNull))));
  if (!first) return kindOfCall(name, args, write(name, ""));
  if (STEPS.includes(name) && rest.length === 0)
    return kindOfCall(name, args, steppedDouble(name, first, findings));
  if (PARTIAL.includes(name)) {
    const note = `${name}() is not defined for some values of ${shown(args.at(-1) ?? first)}, and gave NULL for them. Leave them out with WHERE or FILTER.`;
    const isGiven = args.map(({ sql }) => `${sql} IS NOT NULL`).join(" AND ");
    return kindOfCall(name, args, findings.watchedIfNullOnlyHere(write(name, listOf(args)), isGiven, note));
  }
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
    if (first.kind === "array")
      findings.notes.add(
        `${shown(first)} holds arrays, which ${name}() compares as JSON text. Their elements are in json_each(${shown(first)}).`,
      );
  }
  return kindOfCall(name, args, write(name, listOf(args)));
}
