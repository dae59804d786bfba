import { isJsonObject, OPERATORS, type Operator, parseNumber } from "@spindl/contracts";
import {
  type ColumnProfile,
  type Filter,
  type JsonValue,
  parseJson,
  stringifyJson,
} from "@spindl/contracts/client";
import { formatValue } from "../format.js";

export const OPERATOR_SIGNS: Record<Operator, string> = {
  eq: "=",
  neq: "≠",
  gt: ">",
  gte: "≥",
  lt: "<",
  lte: "≤",
  like: "like",
  not_like: "not like",
  in: "is one of",
  not_in: "is none of",
  between: "between",
  contains: "contains",
  starts_with: "starts with",
  is_null: "is null",
  is_not_null: "is not null",
};

export function describeFilter({ column, operator = "eq", value }: Filter): string {
  const values = value === undefined ? [] : Array.isArray(value) ? value : [value];
  const text = values.map((each) => formatValue(each, 60)).join(operator === "between" ? " and " : ", ");
  return `${column} ${OPERATOR_SIGNS[operator]} ${text}`.trim();
}

const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i;
const QUOTED = /^"(?:[^"\\\p{Cc}]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*"$/u;
/** One item of a typed list: `a, "b, c"` has two. */
const LIST_ITEM = /\s*"(?:[^"\\]|\\.)*"\s*(?=,|$)|[^,]+/g;

/**
 * Typed text is a number or a boolean if it spells one, unless it is quoted or its column holds only text.
 * The service then reads it as it reads that column, in which `1.234` may be over a thousand.
 */
function readValue(typed: string, profile?: ColumnProfile): JsonValue {
  const text = typed.trim();
  if (QUOTED.test(text)) return parseJson(text);
  if (profile?.types.join() === "string") return text;
  if (NUMBER.test(text)) return parseNumber(text);
  return text === "true" || text === "false" ? text === "true" : text;
}

export function readFilter(
  column: string,
  operator: Operator,
  text: string,
  profile?: ColumnProfile,
): Filter {
  const { takes } = OPERATORS[operator];
  if (takes === "nothing") return { column, operator };
  if (takes === "text") return { column, operator, value: text };
  if (takes === "value") return { column, operator, value: readValue(text, profile) };
  return { column, operator, value: (text.match(LIST_ITEM) ?? []).map((item) => readValue(item, profile)) };
}

/** The text that {@link readFilter} reads back as the same filter. */
export function spellFilter({ operator = "eq", value }: Filter): string {
  if (value === undefined) return "";
  if (OPERATORS[operator].takes === "text") return String(value);
  const isPlain = (each: JsonValue): each is string =>
    typeof each === "string" && /^[^,"\p{Cc}]+$/u.test(each) && readValue(each) === each;
  const values = Array.isArray(value) ? value : [value];
  return values.map((each) => (isPlain(each) ? each : stringifyJson(each))).join(", ");
}

export function canFilterBy(value: JsonValue): boolean {
  return !Array.isArray(value) && !isJsonObject(value);
}

/** Whether a filter is of the kind that clicking a column's values makes. */
function picksValues(filter: Filter, column: string): boolean {
  return filter.column === column && ["eq", "in", "is_null"].includes(filter.operator ?? "eq");
}

export function pickedValues(filters: Filter[], column: string): JsonValue[] {
  return filters.filter((filter) => picksValues(filter, column)).flatMap(({ value = null }) => value);
}

export function withValues(filters: Filter[], column: string, values: JsonValue[]): Filter[] {
  const others = filters.filter((filter) => !picksValues(filter, column));
  const [value] = values;
  if (value === undefined) return others;
  if (value === null) return [...others, { column, operator: "is_null" }];
  return [
    ...others,
    values.length > 1 ? { column, operator: "in", value: values } : { column, operator: "eq", value },
  ];
}

/** No list can match null, so null is picked only on its own. */
export function toggleValue(filters: Filter[], column: string, value: JsonValue): Filter[] {
  const picked = pickedValues(filters, column);
  const rest = picked.filter((each) => stringifyJson(each) !== stringifyJson(value));
  if (rest.length < picked.length) return withValues(filters, column, rest);
  return withValues(filters, column, value === null || picked.includes(null) ? [value] : [...picked, value]);
}
