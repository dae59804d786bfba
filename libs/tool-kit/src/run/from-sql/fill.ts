// A statement's rows as a tool's arguments. Every row is checked here, before any call is made.
import { isDeepStrictEqual } from "node:util";
import { isJsonObject, type JsonValue, nearest, type SqlAnswer, stringifyJson } from "@spindl/contracts";
import { shortenText } from "@spindl/core";
import { type Args, valueAt, withValueAt } from "../../pages/paths.js";
import { ToolError } from "../../reply/errors.js";
import type { Tool } from "../../tool.js";
import { Misfit, Slot } from "./typed-value.js";

const EMPTY = ['""', "0", "false", "[]", "{}", "null"];

export interface Row {
  /** What the statement gave. */
  filled: Args;
  /** `filled` together with the arguments that the caller gave. */
  args: Args;
  /** As the tool's `run` takes them. */
  input: unknown;
  needsApproval: boolean;
}

export interface Column {
  name: string;
  path: string[];
  slot: Slot;
}

export const invalid = (message: string, suggestion?: string): ToolError =>
  new ToolError(`${message} No call was made.`, { code: "VALIDATION_ERROR", suggestion });

export const isEmpty = (value: unknown): boolean => EMPTY.includes(stringifyJson(value));

/** A member's own name may have dots, so a name that the schema has is tried before a split. */
function placeOf(
  name: string,
  holder: Slot,
  names = holder.names,
  isOpen = holder.isOpen,
): Column | undefined {
  if (names.includes(name)) return { name, path: [name], slot: holder.member(name) };
  const [first = ""] = name.split(".");
  const key = names.find((one) => name.startsWith(`${one}.`)) ?? (isOpen ? first : undefined);
  if (!key) return undefined;
  if (key === name) return { name, path: [name], slot: holder.member(name) };
  const inner = placeOf(name.slice(key.length + 1), holder.member(key));
  return inner && { name, path: [key, ...inner.path], slot: inner.slot };
}

export function columnsOf(tool: Tool, names: string[]): Column[] {
  const root = new Slot(tool.inputSchema);
  const own = root.names.filter((name) => name !== tool.fromSql && name !== tool.allPages?.flag);
  const columns = names.map((name) => {
    const column = placeOf(name, root, own, false);
    if (column) return column;
    const known = own.flatMap((one) => [one, ...root.member(one).names.map((inner) => `${one}.${inner}`)]);
    throw invalid(
      `The column ${JSON.stringify(shortenText(name, 100))} is no argument of this tool.`,
      `Select only arguments, and name each with AS: ${(known.length > 12 ? nearest(name, known) : known).join(", ")}.`,
    );
  });
  for (const one of columns) {
    const other = columns.find((two) => two !== one && one.path.every((key, at) => key === two.path[at]));
    if (other) throw invalid(`The columns "${one.name}" and "${other.name}" fill the same argument.`);
  }
  return columns;
}

/** The arguments without the one at `path`, which must be a placeholder or else what the first row has. */
function without(args: Args, [key = "", ...deeper]: string[], first: unknown, name: string): Args {
  if (!Object.hasOwn(args, key)) return args;
  const { [key]: value, ...others } = args;
  if (deeper.length > 0 && isJsonObject(value))
    return { ...args, [key]: without(value, deeper, first, name) };
  if (isEmpty(value) || (deeper.length === 0 && isDeepStrictEqual(value, first))) return others;
  throw invalid(
    `${name} has a value in the call, and another in the statement's first row.`,
    `Leave ${name} out of the call, or give it an empty value such as "" or 0.`,
  );
}

/** A wrapped tool checks its arguments only when it is called, which may be after other rows took effect. */
function checkRequired({ inputSchema: { required, properties } }: Tool, args: Args): void {
  const lacks = (name: string): boolean =>
    !Object.hasOwn(args, name) && valueAt(properties, [name, "default"]) === undefined;
  const missing = Array.isArray(required) ? required.find(lacks) : undefined;
  if (missing !== undefined) throw new Misfit(`${missing} is required, but is NULL or was not given.`);
}

/** An argument that is text gets a stored value as it was written, and not as SQL reads it. */
function valueFor({ slot, name }: Column, value: JsonValue, spellings: object = {}): JsonValue | undefined {
  if (value === null) return undefined;
  const typed = slot.typed(value, name);
  const ways =
    typeof typed === "string" && typeof value !== "object" ? valueAt(spellings, [String(value)]) : undefined;
  if (!Array.isArray(ways)) return typed;
  if (ways.length === 1) return ways[0];
  throw new Misfit(
    `${name} is ${value}, which its spool writes as both ${ways.map((way) => `"${way}"`).join(" and ")}. Choose a form with printf().`,
  );
}

function withValues(args: Args, columns: Column[], values: (JsonValue | undefined)[]): Args {
  let all = args;
  for (const [at, { path }] of columns.entries())
    if (values[at] !== undefined) all = withValueAt(all, path, values[at]);
  return all;
}

export async function fillRows(
  tool: Tool,
  given: Args,
  columns: Column[],
  { rows, spellings = [] }: SqlAnswer,
): Promise<Row[]> {
  const filled: Row[] = [];
  let common: Args | undefined;
  for (const row of rows) {
    try {
      const values = columns.map((column, at) => valueFor(column, row[at] ?? null, spellings[at]));
      common ??= columns.reduce((args, { path, name }, at) => without(args, path, values[at], name), given);
      const args = withValues(common, columns, values);
      if (!tool.parse) checkRequired(tool, args);
      const input = await Promise.resolve(tool.parse ? tool.parse(args) : args).catch((error: unknown) => {
        throw error instanceof ToolError ? new Misfit(error.message.replace(/\.?$/, ".")) : error;
      });
      const needsApproval = Boolean(await tool.needsApproval?.(input));
      filled.push({ filled: withValues({}, columns, values), args, input, needsApproval });
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      throw invalid(`Row ${filled.length + 1}: ${error.message}`);
    }
  }
  return filled;
}
