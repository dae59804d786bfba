// What a model is told of arguments from SQL. The code that uses them, in run/from-sql/, is loaded when first needed.
import { isJsonObject } from "@spindl/contracts";
import type { Args } from "../pages/paths.js";
import { ToolError } from "../reply/errors.js";
import type { Tool } from "../tool.js";

export interface FromSqlPolicy {
  /** Patterns of the tools that may be called for each row with no question, though they are not read-only. */
  allowEach: string[];
  maxCalls: number;
  callsAtOnce: number;
  /** No call begins after this long. */
  seconds: number;
}

/** It ends the description of `spooler_sql`, as not every client shows a server's instructions. */
export const EXPLANATION =
  "\nA tool's from_sql is a SELECT whose columns fill its arguments (leave those empty). " +
  "Each row is a call: SELECT user AS id FROM s1. Gather: SELECT json_group_array(id) AS ids FROM s1. " +
  "Text: original('s1'), to_csv(json_object(…)).";

/** For a client that shows a tool's description only once a model has searched for the tool. */
export const POINTER = "Never retype data or call a tool for each row: see from_sql in @spooler_sql.";

function freeName(name: string, taken: object): string {
  return Object.hasOwn(taken, name) ? freeName(`spindl_${name}`, taken) : name;
}

/** A tool that has arguments gets one more, with no description, as every tool would repeat it. */
export function withFromSql(tool: Tool): Tool {
  const properties = tool.inputSchema?.properties;
  if (tool.builtIn || !isJsonObject(properties) || Object.keys(properties).length === 0) return tool;
  const fromSql = freeName("from_sql", properties);
  return {
    ...tool,
    fromSql,
    inputSchema: { ...tool.inputSchema, properties: { ...properties, [fromSql]: { type: "string" } } },
  };
}

/** Parts a call's statement from the arguments that the tool may see. Some models send every argument, if empty. */
export function takeStatement(given: Args, { fromSql }: Tool): { statement?: string; args: Args } {
  if (fromSql === undefined) return { args: given };
  const { [fromSql]: statement = null, ...args } = given;
  if (statement === null) return { args };
  if (typeof statement === "string") return { statement: statement.trim() || undefined, args };
  throw new ToolError(`${fromSql} must be a SELECT statement, as a string.`, { code: "VALIDATION_ERROR" });
}
