import { messageOf } from "@spindl/contracts";
import { ToolError } from "./errors.js";

type Opaque = Error | Iterable<unknown>;

/** `JSON.stringify` drops or garbles what these hold. */
function isOpaque(value: unknown): value is Opaque {
  if (ArrayBuffer.isView(value)) return Symbol.iterator in value;
  return value instanceof Map || value instanceof Set || value instanceof Error;
}

function contentsOf(value: Opaque): unknown {
  if (value instanceof Error) return { name: value.name, message: value.message, ...(value as object) };
  return value instanceof Map ? Object.fromEntries(value) : [...value];
}

/** Plain loops, as this walks every result. */
function needsReplacer(value: unknown): boolean {
  if (typeof value !== "object" || value === null || "toJSON" in value) return false;
  if (Array.isArray(value)) return value.some(needsReplacer);
  const isPlain = Object.getPrototypeOf(value) === Object.prototype;
  if (!isPlain && isOpaque(value)) return true;
  for (const key in value) if (needsReplacer((value as Record<string, unknown>)[key])) return true;
  return false;
}

function withEveryType(value: unknown): string {
  const mark = `#${Math.random().toString(36).slice(2)}#`;
  // A collection gets one stand-in, so that a cycle through it is still seen as a cycle.
  const standIns = new Map<unknown, unknown>();
  const text = JSON.stringify(value, (_key, item: unknown) => {
    if (typeof item === "bigint") return mark + item;
    if (!isOpaque(item)) return item;
    if (!standIns.has(item)) standIns.set(item, contentsOf(item));
    return standIns.get(item);
  });
  return text.includes(mark) ? text.replace(new RegExp(`"${mark}(-?\\d+)"`, "g"), "$1") : text;
}

/** A tool's data as JSON. Beyond `JSON.stringify`, it writes a bigint's digits and what a Map, Set, typed array or Error holds. */
export function toJson(value: unknown): string {
  try {
    // A replacer is several times slower than this and the walk together.
    const text = JSON.stringify(value) ?? "null";
    if (!needsReplacer(value)) return text;
  } catch {
    // A bigint, or a fault that the second try reports.
  }
  try {
    return withEveryType(value);
  } catch (cause) {
    throw new ToolError(`The tool ran, but its result cannot be written as JSON: ${messageOf(cause)}`, {
      cause,
    });
  }
}
