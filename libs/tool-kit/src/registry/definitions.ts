import { isJsonObject } from "@spindl/contracts";
import { cutText } from "@spindl/core";
import type { PrefixResolver } from "@spindl/prefix";
import { mapSubschemas } from "../define/strict-schema.js";
import type { JsonSchema, Tool } from "../tool.js";

const SENTENCE_CHARS = 200;

/** A tool as `tools/list` shows it. */
export interface McpToolDefinition {
  name: string;
  description: string;
  inputSchema: JsonSchema & { type: "object" };
  [field: string]: unknown;
}

export function firstSentence(text: string): string {
  const [sentence = ""] = text.trim().split(/(?<=[.!?])(?<!\b(?:e\.g|i\.e|vs)\.)\s|(?<=。)|\n\s*\n/, 1);
  const line = sentence.replace(/\s+/g, " ");
  return line.length > SENTENCE_CHARS ? `${cutText(line, SENTENCE_CHARS)}…` : line;
}

/** A wrapped server's description is not ours to change. */
export function descriptionOf(tool: Tool, names: PrefixResolver): string {
  return tool.upstream === undefined ? names.resolvePlaceholders(tool.description, tool) : tool.description;
}

export function isReadOnly({ definition }: Tool): boolean {
  return isJsonObject(definition?.annotations) && definition.annotations.readOnlyHint === true;
}

export function withoutProse(schema: JsonSchema): JsonSchema {
  const { description, title, examples, $comment, ...rest } = schema;
  return mapSubschemas(rest, withoutProse);
}

/** No model asks for line -1, so such bounds only cost tokens. They are still checked. */
export function withoutMinimums({ minimum, ...rest }: JsonSchema): JsonSchema {
  return mapSubschemas(rest, withoutMinimums);
}

function withWireNames(schema: JsonSchema, tool: Tool, names: PrefixResolver): JsonSchema {
  const resolved = mapSubschemas(schema, (inner) => withWireNames(inner, tool, names));
  if (typeof schema.description === "string")
    resolved.description = names.resolvePlaceholders(schema.description, tool);
  return resolved;
}

/** Clients reject the whole list for one schema of the wrong outline, so such a schema is mended. */
export function inputSchemaOf(tool: Tool, names: PrefixResolver): McpToolDefinition["inputSchema"] {
  const given: JsonSchema = isJsonObject(tool.inputSchema) ? tool.inputSchema : {};
  const schema = tool.upstream === undefined ? withWireNames(given, tool, names) : { ...given };
  const { properties, required } = schema;
  if (isJsonObject(properties)) {
    const mended = Object.entries(properties).map(([name, one]) => [name, isJsonObject(one) ? one : {}]);
    schema.properties = Object.fromEntries(mended);
  } else delete schema.properties;
  if (!Array.isArray(required) || required.some((name) => typeof name !== "string")) delete schema.required;
  return { ...schema, type: "object" };
}

export function definitionOf(
  name: string,
  tool: Tool,
  names: PrefixResolver,
  { lean, spooling, forScripts }: { lean: boolean; spooling: boolean; forScripts?: boolean },
): McpToolDefinition {
  const description = descriptionOf(tool, names);
  const inputSchema = inputSchemaOf(tool, names);
  // A summary cannot match the tool's output schema, so a tool that may be spooled promises none, except to scripts.
  const { outputSchema, ...fields } = tool.definition ?? {};
  const promised =
    outputSchema !== undefined &&
    (forScripts || (!lean && (!spooling || (tool.spooling.never && !tool.fromSql))));
  return {
    ...fields,
    name,
    description: lean ? firstSentence(description) : description,
    inputSchema: lean ? { ...withoutProse(inputSchema), type: "object" } : inputSchema,
    ...(promised && { outputSchema }),
  };
}
