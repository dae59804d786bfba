import {
  AGGREGATE_FUNCTIONS,
  type AggregateFunction,
  isJsonObject,
  OPERATORS,
  type Operator,
} from "@spindl/contracts";
import { type Filter, type JsonValue, parseJson, stringifyJson } from "@spindl/contracts/client";
import { oneOf, type Params, wholeNumber } from "../address.js";

export const TABS = ["text", "table", "chart"] as const;
export type Tab = (typeof TABS)[number];

/** Everything that the screen of one spool shows. */
export interface View {
  spool: string;
  filters: Filter[];
  match: "all" | "any";
  search: string;
  /** Unless chosen, it depends on what the spool holds. */
  tab?: Tab;
  /** Unless chosen, the most telling ones are shown. */
  columns?: string[];
  sort?: string;
  order: "asc" | "desc";
  /** Records, lines or matches to skip. */
  offset: number;
  size: number;
  /** The chart shows `measure` of the column `of` for each value of `group`. */
  group?: string;
  measure: AggregateFunction;
  of?: string;
  p: number;
  /** The record that is open. */
  row?: number;
  /** The line that the text is scrolled to. */
  line?: number;
  /** Lines around each match in the text. */
  context: number;
}

export const PAGE_SIZES = [25, 50, 100, 200];
export const CONTEXTS = [0, 2, 5, 10];
export const MEASURES = Object.keys(AGGREGATE_FUNCTIONS) as AggregateFunction[];
export const OPERATOR_NAMES = Object.keys(OPERATORS) as Operator[];

function listIn(text: string | null): JsonValue[] {
  try {
    const value = parseJson(text ?? "[]");
    return Array.isArray(value) ? value : [];
  } catch {
    return [];
  }
}

function toFilter(value: JsonValue): Filter[] {
  if (!isJsonObject(value) || typeof value.column !== "string") return [];
  const operator = oneOf(OPERATOR_NAMES, value.operator ?? "eq");
  return operator ? [{ column: value.column, operator, value: value.value }] : [];
}

/** An address may have been cut or edited, and what cannot be read falls back to its default. */
export function viewOf(params: URLSearchParams): View {
  const columns = listIn(params.get("columns")).filter((name) => typeof name === "string");
  return {
    spool: params.get("spool") ?? "",
    filters: listIn(params.get("filters")).flatMap(toFilter),
    match: params.get("match") === "any" ? "any" : "all",
    search: params.get("search") ?? "",
    tab: oneOf(TABS, params.get("tab")),
    columns: columns.length > 0 ? columns : undefined,
    sort: params.get("sort") ?? undefined,
    order: params.get("order") === "desc" ? "desc" : "asc",
    offset: wholeNumber(params.get("offset")) ?? 0,
    size: oneOf(PAGE_SIZES, params.get("size")) ?? 50,
    group: params.get("group") ?? undefined,
    measure: oneOf(MEASURES, params.get("measure")) ?? "count",
    of: params.get("of") ?? undefined,
    p: Number(params.get("p") ?? 95),
    row: wholeNumber(params.get("row")) || undefined,
    line: wholeNumber(params.get("line")) || undefined,
    context: oneOf(CONTEXTS, params.get("context")) ?? 2,
  };
}

const spell = (value: View[keyof View]): Params[string] =>
  Array.isArray(value) ? stringifyJson(value) : value;
const DEFAULTS = viewOf(new URLSearchParams());

/** Defaults are left out, which keeps an address short. */
export function paramsOf(view: Partial<View>): Params {
  const names = Object.keys(view) as (keyof View)[];
  const changed = names.filter((name) => spell(view[name]) !== spell(DEFAULTS[name]));
  return Object.fromEntries(changed.map((name) => [name, spell(view[name])]));
}

export const paramsOfLine = (spool: string, line: number): Params => paramsOf({ spool, tab: "text", line });
