import { messageOf } from "@spindl/contracts";
import { ToolError } from "./errors.js";

function hasCollection(value: unknown): boolean {
  if (typeof value !== "object" || value === null || "toJSON" in value) return false;
  if (value instanceof Map || value instanceof Set || value instanceof Error) return true;
  return (Array.isArray(value) ? value : Object.values(value)).some(hasCollection);
}

function withEveryType(value: unknown): string {
  const mark = `#${Math.random().toString(36).slice(2)}#`;
  // A collection gets one stand-in, so that a cycle through it is still seen as a cycle.
  const standIns = new Map<unknown, unknown>();
  const text = JSON.stringify(value, (_key, item: unknown) => {
    if (typeof item === "bigint") return mark + item;
    if (item instanceof Error) return { name: item.name, message: item.message, ...(item as object) };
    if (!(item instanceof Map || item instanceof Set)) return item;
    if (!standIns.has(item)) standIns.set(item, item instanceof Map ? Object.fromEntries(item) : [...item]);
    return standIns.get(item);
  });
  return text.includes(mark) ? text.replace(new RegExp(`"${mark}(-?\\d+)"`, "g"), "$1") : text;
}

/** A tool's data as JSON. Beyond `JSON.stringify`, it writes a bigint's digits and what a Map, Set or Error holds. */
export function toJson(value: unknown): string {
  try {
    // A replacer is several times slower, and what needs one either throws here or comes out as `{}`.
    const text = JSON.stringify(value) ?? "null";
    if (!text.includes("{}") || !hasCollection(value)) return text;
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
