import { isJsonObject, type JsonObject } from "@spindl/contracts";
import { plainName } from "@spindl/contracts/paging-names";
import { valueAt } from "./paths.js";

const MAX_DEPTH = 3;
/** Bounds the work on a schema whose references multiply. */
const MAX_MEMBERS = 2000;

/** An argument, or a member of one that is an object. */
export interface Member {
  path: string[];
  /** Its plain name. */
  name: string;
  /** Empty where the schema names none. */
  types: unknown[];
  description: string;
  /** Its keywords, with those of its references and alternatives. */
  schema: JsonObject;
}

/** A schema and the ones that it refers to or chooses among. */
export function partsOf(schema: unknown, root: unknown, depth = 0): JsonObject[] {
  if (!isJsonObject(schema) || depth > MAX_DEPTH) return [];
  const { $ref, anyOf, oneOf, allOf } = schema;
  const target = typeof $ref === "string" ? valueAt(root, $ref.split("/").slice(1)) : undefined;
  const others = [target, anyOf, oneOf, allOf].flat().slice(0, 8);
  return [schema, ...others.flatMap((other) => partsOf(other, root, depth + 1))];
}

/** The members of an input schema, outermost first. */
export function schemaMembers(root: unknown): Member[] {
  const members: Member[] = [];
  const holders = [{ path: [] as string[], parts: partsOf(root, root) }];
  for (const holder of holders) {
    const properties = holder.parts.flatMap(({ properties }) =>
      isJsonObject(properties) ? Object.entries(properties) : [],
    );
    for (const [key, property] of properties) {
      if (members.length >= MAX_MEMBERS) return members;
      const path = [...holder.path, key];
      const parts = partsOf(property, root);
      const schema: JsonObject = Object.assign({}, ...parts.toReversed());
      const types = parts.flatMap(({ type }) => type ?? []).filter((type) => type !== "null");
      const description = typeof schema.description === "string" ? schema.description : "";
      members.push({ path, name: plainName(key), types, description, schema });
      if (path.length < MAX_DEPTH) holders.push({ path, parts });
    }
  }
  return members;
}
