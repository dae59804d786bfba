import { isPlainNumber } from "../../../reading/numbers.js";
import { queryError } from "../../query/query-error.js";
import { asJoined } from "./casts.js";
import { compared } from "./comparisons.js";
import { roundedAsDecimal } from "./doubles.js";
import type { Findings } from "./findings.js";
import { inArray, operated, searchedArray } from "./operators.js";
import { type Rewrite, TIME_CALLS } from "./time-calls.js";
import { anyOf, isDateString, isNumber, isString, type Kind, listOf, shown, type Typed } from "./typed.js";

/** Functions that are one expression of SQLite. `$1` is the first argument. */
const TEMPLATES: Record<string, [Kind, string]> = {
  left: ["text", "substr($1, 1, iif($2 < 0, max(length($1) + $2, 0), $2))"],
  right: ["text", "substr($1, iif($2 < 0, 1 - $2, max(length($1) - $2, 0) + 1))"],
  starts_with: ["boolean", "(instr($1, $2) = 1)"],
  ends_with: ["boolean", "(substr($1, length($1) - length($2) + 1) = $2)"],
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

/** Two times, or a number and a text of one, which SQLite's `nullif` would never find equal. */
function maySpellAlike(a: Typed, b: Typed): boolean {
  if (a.kind === "time") return b.kind === "time" || isDateString(b);
  return isNumber(a) ? isString(b) && isPlainNumber(b.literal) : a.kind === "text" && isNumber(b);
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
    if (!value || !other || more.length > 0 || !maySpellAlike(value, other)) return undefined;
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
  concat_ws: (args) => ({ sql: `concat_ws(${listOf(args.map(asJoined))})`, kind: "text" }),
  regexp_matches([text, pattern, flags, ...more], findings) {
    if (!text || !pattern || more.length > 0 || (flags && !/^[ci]?$/.test(flags.literal ?? "?")))
      return undefined;
    return operated(flags?.literal === "i" ? "~*" : "~", [text, pattern], findings);
  },
  // A time has a T where other databases write a space.
  split_part: ([text, separator, place]) =>
    text?.form?.startsWith("T") && separator?.literal === " " && place
      ? { sql: `split_part(${text.sql}, 'T', ${place.sql})`, kind: "text" }
      : undefined,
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

export const REWRITE_NAMES = [TEMPLATES, REWRITES].flatMap(Object.keys);

/** Undefined for a call that stays one. */
export function rewritten(name: string, args: Typed[], findings: Findings): Typed | undefined {
  const value = Object.hasOwn(REWRITES, name) ? REWRITES[name]?.(args, findings) : undefined;
  if (value) return value;
  const [kind, template] = (Object.hasOwn(TEMPLATES, name) && TEMPLATES[name]) || [];
  if (kind && template?.includes(`$${args.length}`) && !template.includes(`$${args.length + 1}`)) {
    findings.needsAffinity = true;
    return {
      sql: template.replace(/\$(\d)/g, (_, at) => args[at - 1]?.sql ?? ""),
      kind,
      form: kind === "time" ? "" : undefined,
    };
  }
}
