import { isJsonObject } from "@spindl/contracts";
import type { PrefixResolver } from "@spindl/prefix";
import type { JsonSchema, Tool } from "../tool.js";
import { descriptionOf, inputSchemaOf } from "./definitions.js";

function parameterLine(name: string, schema: JsonSchema, required: boolean): string {
  const { type, description, ...rest } = schema;
  const facts = [
    ...(type === undefined ? [] : [String(type)]),
    required ? "required" : "optional",
    ...Object.entries(rest).map(([keyword, value]) => `${keyword}: ${JSON.stringify(value)}`),
  ];
  return `- \`${name}\` (${facts.join(", ")})${description ? `: ${description}` : ""}`;
}

/** Tells all that the tool's definition holds, as a lean listing leaves much of it out. */
function generatedGuide(wireName: string, tool: Tool, names: PrefixResolver): string {
  const { properties, required, type, $schema, additionalProperties, ...rest } = inputSchemaOf(tool, names);
  const parameters = Object.entries((properties ?? {}) as Record<string, JsonSchema>).map(([name, schema]) =>
    parameterLine(name, schema, Array.isArray(required) && required.includes(name)),
  );
  const others = { ...rest, ...(isJsonObject(additionalProperties) && { additionalProperties }) };
  const output = tool.definition?.outputSchema;
  return [
    `# ${wireName}`,
    descriptionOf(tool, names),
    `## Parameters\n${parameters.join("\n") || "None."}`,
    Object.keys(others).length > 0 && `The input schema also has: ${JSON.stringify(others)}`,
    output && `## Output schema\n${JSON.stringify(output)}`,
  ]
    .filter(Boolean)
    .join("\n\n");
}

export async function guideOf(wireName: string, tool: Tool, names: PrefixResolver): Promise<string> {
  const written = typeof tool.guide === "function" ? await tool.guide() : tool.guide;
  if (!written) return generatedGuide(wireName, tool, names);
  const guide = names.resolvePlaceholders(written, tool);
  return tool.upstream === undefined ? guide : `${guide}\n\n${generatedGuide(wireName, tool, names)}`;
}
