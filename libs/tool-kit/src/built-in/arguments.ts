// Schemas that take arguments as models really send them, and show only the plain form.
import {
  AGGREGATE_FUNCTIONS,
  isJsonObject,
  type JsonValue,
  nearest,
  OPERATORS,
  parseIfContainer,
} from "@spindl/contracts";
import { shortenText } from "@spindl/core";
import { z } from "zod";
import { strictSchema } from "../define/strict-schema.js";
import { ToolError } from "../reply/errors.js";
import type { JsonSchema } from "../tool.js";

/** What models mean by names that they know from elsewhere. By spelling, `not_contains` is nearest its opposite. */
const MEANT = new Map(
  Object.entries({
    limit: "page_size",
    order_by: "sort_by",
    where: "filters",
    select: "columns",
    fields: "columns",
    query: "search",
    statement: "sql",
    search: "filters",
    field: "column",
    not_contains: "not_like",
    ends_with: "like",
    regex: "like",
  }),
);

function unknownName(what: string, given: string, known: string[]): ToolError {
  const meant = known.find((name) => name === MEANT.get(given)) ?? nearest(given, known, 1)[0];
  return new ToolError(`Unknown ${what} ${JSON.stringify(shortenText(given, 200))}.`, {
    code: "VALIDATION_ERROR",
    suggestion: `Did you mean "${meant}"? Known: ${known.join(", ")}.`,
  });
}

function asList(value: unknown): unknown {
  const given = parseIfContainer(value);
  return given === undefined || Array.isArray(given) ? given : [given];
}

/** A column may be called 2024, and a model may search for 404. */
export const text = z.preprocess((value) => (typeof value === "number" ? String(value) : value), z.string());

function numeric(schema: z.ZodNumber): z.ZodType<number> {
  const isNumeral = (value: unknown): boolean =>
    typeof value === "string" && /^\s*-?\d+(\.\d+)?\s*$/.test(value);
  return z.preprocess((value) => (isNumeral(value) ? Number(value) : value), schema);
}

export function integer(min: number): z.ZodType<number> {
  return numeric(z.int().min(min));
}

export function list<Item extends z.ZodType>(item: Item): z.ZodType<z.output<Item>[]> {
  return z.preprocess(asList, z.array(item));
}

/** One of a table's names, in any case and by any of its aliases. */
function choice<Name extends string>(
  what: string,
  table: Record<Name, { aliases: readonly string[] }>,
): z.ZodType<Name> {
  const known = Object.keys(table) as [Name];
  const toName = (value: unknown): unknown => {
    if (typeof value !== "string") return value;
    const spelled = value
      .trim()
      .toLowerCase()
      .replace(/[\s-]+/g, "_");
    const name = known.find((one) => one === spelled || table[one].aliases.includes(spelled));
    if (!name) throw unknownName(what, value, known);
    return name;
  };
  return z.preprocess(toName, z.enum(known));
}

/** An object with no unknown keys, in which null means absent. A filter's `value` may really be null. */
export function fields<Shape extends z.ZodRawShape>(shape: Shape): z.ZodType<z.output<z.ZodObject<Shape>>> {
  const clean = (value: unknown): unknown => {
    const given = parseIfContainer(value);
    if (!isJsonObject(given)) return given;
    const unknown = Object.keys(given).find((key) => !Object.hasOwn(shape, key));
    if (unknown !== undefined) throw unknownName("argument", unknown, Object.keys(shape));
    return Object.fromEntries(Object.entries(given).filter(([key, one]) => one !== null || key === "value"));
  };
  return z.preprocess(clean, z.object(shape));
}

export function oneOf<Name extends string>(what: string, ...names: Name[]): z.ZodType<Name> {
  const table = Object.fromEntries(names.map((name) => [name, { aliases: [] }]));
  return choice(what, table as unknown as Record<Name, { aliases: [] }>);
}

export const match = oneOf("match", "all", "any");

export const sortOrder = choice("sort order", {
  asc: { aliases: ["ascending"] },
  desc: { aliases: ["descending"] },
});

export const filters = list(
  fields({
    column: text,
    operator: choice("operator", OPERATORS).optional(),
    value: z.unknown().optional().describe("A list for in, not_in and between"),
  }).transform(({ column, operator = "eq", value }) => {
    const takesList = ["list", "pair"].includes(OPERATORS[operator].takes);
    return { column, operator, value: (takesList ? asList(value) : value) as JsonValue | undefined };
  }),
);

export const aggregates = list(
  fields({
    function: choice("function", AGGREGATE_FUNCTIONS),
    column: text.optional(),
    alias: text.optional(),
    p: numeric(z.number().min(0).max(100)).optional().describe("For percentile"),
  }),
);

/** Shows only these arguments in a tool's definition, to save tokens. The others still work, and its guide tells them. */
export function listingOnly<Input extends z.ZodType>(input: Input, ...names: string[]): Input {
  const properties = strictSchema(input).properties as JsonSchema;
  return input.meta({ properties: Object.fromEntries(names.map((name) => [name, properties[name]])) });
}
