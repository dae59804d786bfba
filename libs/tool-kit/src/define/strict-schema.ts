import { isJsonObject } from "@spindl/contracts";
import { z } from "zod";
import type { JsonSchema } from "../tool.js";

const HOLDS_SCHEMAS = new Set([
  ...["items", "prefixItems", "additionalItems", "contains", "additionalProperties", "propertyNames"],
  ...["anyOf", "oneOf", "allOf", "not", "if", "then", "else"],
]);
const HOLDS_NAMED_SCHEMAS = new Set(["properties", "patternProperties", "$defs", "definitions"]);

function mapValues(object: object, change: (value: unknown, key: string) => unknown): JsonSchema {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));
}

/** Changes the schemas directly inside a schema, and nothing that only looks like one, such as a default. */
export function mapSubschemas(schema: JsonSchema, change: (inner: JsonSchema) => JsonSchema): JsonSchema {
  const visit = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(visit);
    return isJsonObject(value) ? change(value) : value;
  };
  return mapValues(schema, (value, keyword) => {
    if (HOLDS_NAMED_SCHEMAS.has(keyword) && isJsonObject(value)) return mapValues(value, visit);
    return HOLDS_SCHEMAS.has(keyword) ? visit(value) : value;
  });
}

function simplify(schema: JsonSchema, root: JsonSchema, open: string[]): JsonSchema {
  const { $schema, $defs, $ref, id, ...own } = schema;
  if (typeof $ref === "string") {
    const name = $ref.slice("#/$defs/".length).replaceAll("~1", "/").replaceAll("~0", "~");
    const target = $ref === "#" ? root : ((root.$defs as JsonSchema)[name] as JsonSchema);
    // A recursive type is written out once; below that, only its outer type is told.
    const inlined = open.includes($ref)
      ? { ...(target.type !== undefined && { type: target.type }) }
      : target;
    return simplify({ ...inlined, ...own }, root, [...open, $ref]);
  }
  if (Array.isArray(own.type)) {
    const { type, ...rest } = own;
    return simplify({ ...rest, anyOf: type.map((one) => ({ type: one })) }, root, open);
  }
  if (own.type === "array" && !isJsonObject(own.items)) {
    own.items = own.prefixItems ? { anyOf: own.prefixItems } : {};
  }
  // Zod bounds every integer, which costs tokens and tells nothing.
  if (own.minimum === Number.MIN_SAFE_INTEGER) delete own.minimum;
  if (own.maximum === Number.MAX_SAFE_INTEGER) delete own.maximum;
  return mapSubschemas(own, (inner) => simplify(inner, root, open));
}

/** A union or intersection of objects as one object. The tool's own check still applies in full. */
function asOneObject(schema: JsonSchema): JsonSchema {
  const { anyOf, oneOf, allOf, ...own } = schema;
  const parts = ((anyOf ?? oneOf ?? allOf) as JsonSchema[] | undefined)?.map(asOneObject);
  if (!parts) {
    if (own.type !== "object") throw new Error("it must describe an object, such as z.object({ … })");
    return { type: "object", properties: {}, ...own };
  }
  const choices = new Map<string, Map<string, unknown>>();
  for (const [name, property] of parts.flatMap((part) => Object.entries(part.properties as JsonSchema))) {
    choices.set(name, (choices.get(name) ?? new Map()).set(JSON.stringify(property), property));
  }
  const properties = Array.from(choices, ([name, choice]) => {
    const kinds = [...choice.values()];
    return [name, kinds.length === 1 ? kinds[0] : { [allOf ? "allOf" : "anyOf"]: kinds }];
  });
  const required = [...choices.keys()].filter((name) =>
    parts[allOf ? "some" : "every"]((part) => (part.required as string[] | undefined)?.includes(name)),
  );
  return { ...own, type: "object", properties: Object.fromEntries(properties), required };
}

/** The JSON Schema of a tool's input, in the subset that the strictest clients accept. */
export function strictSchema(input: z.ZodType): JsonSchema {
  const schema = z.toJSONSchema(input, { io: "input", unrepresentable: "any" }) as JsonSchema;
  return asOneObject(simplify(schema, schema, ["#"]));
}
