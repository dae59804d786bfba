import { ExactNumber, isJsonObject, type JsonObject, parseNumber } from "./exact-json.js";

const TAG = "$number";
const TAG_LIKE = /^\$+number$/;

/** Applies `change` to each member, copying the container only if one changes. */
function mapMembers(value: unknown, change: (member: unknown) => unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  const members: unknown[] = Array.isArray(value) ? value : Object.values(value);
  const changed = members.map(change);
  if (changed.every((member, index) => Object.is(member, members[index]))) return value;
  if (Array.isArray(value)) return changed;
  return Object.fromEntries(Object.keys(value).map((key, index) => [key, changed[index]]));
}

function taggedEntry(value: unknown): [string, unknown] | undefined {
  if (!isJsonObject(value)) return undefined;
  const [key, second] = Object.keys(value);
  return key !== undefined && second === undefined && TAG_LIKE.test(key) ? [key, value[key]] : undefined;
}

function serialize(value: unknown): unknown {
  if (typeof value === "bigint" || value instanceof ExactNumber) return { [TAG]: String(value) };
  const entry = taggedEntry(value);
  return entry ? { [`$${entry[0]}`]: serialize(entry[1]) } : mapMembers(value, serialize);
}

function deserialize(value: unknown): unknown {
  const entry = taggedEntry(value);
  if (!entry) return mapMembers(value, deserialize);
  const [key, member] = entry;
  if (key !== TAG) return { [key.slice(1)]: deserialize(member) };
  return typeof member === "string" && /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(member)
    ? parseNumber(member)
    : value;
}

/** Whether a value holds neither an exact number nor a tag. Most do not, and this is far cheaper than mapping. */
function isPlain(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return typeof value !== "bigint";
  if (Array.isArray(value)) return value.every(isPlain);
  for (const key in value) if (key[0] === "$" || !isPlain((value as JsonObject)[key])) return false;
  return !(value instanceof ExactNumber);
}

/**
 * The tRPC wire format: plain JSON, but for numbers that a double would round, which travel as
 * `{"$number":"digits"}`. Data that looks like that tag gains one `$` on the way.
 */
export const transformer = {
  serialize: (value: unknown): unknown => (isPlain(value) ? value : serialize(value)),
  deserialize: (value: unknown): unknown => (isPlain(value) ? value : deserialize(value)),
};
