import type { z } from "zod";
import { strictSchema } from "../define/strict-schema.js";
import type { JsonSchema } from "../tool.js";

/** Shows only these arguments in a tool's definition, to save tokens. The others still work, and its guide tells them. */
export function listingOnly<Input extends z.ZodType>(input: Input, ...names: string[]): Input {
  const properties = strictSchema(input).properties as JsonSchema;
  return input.meta({ properties: Object.fromEntries(names.map((name) => [name, properties[name]])) });
}
