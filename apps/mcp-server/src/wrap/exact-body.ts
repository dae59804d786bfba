// The SDK writes a request's body with `JSON.stringify`, which has no way to write a number beyond a double's
// digits. Such a number passes through it as a marked string.
import { randomUUID } from "node:crypto";
import { ExactNumber, isJsonObject } from "@spindl/contracts";

const MARK = `#${randomUUID()}#`;
const MARKED = new RegExp(`"${MARK}([^"]+)"`, "g");

export function withNumbersMarked<Value>(value: Value): Value {
  if (typeof value === "bigint" || value instanceof ExactNumber) return `${MARK}${value}` as Value;
  if (Array.isArray(value)) return value.map(withNumbersMarked) as Value;
  if (!isJsonObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, one]) => [key, withNumbersMarked(one)]),
  ) as Value;
}

export function withNumbersRestored(init: RequestInit | undefined): RequestInit | undefined {
  return typeof init?.body === "string" ? { ...init, body: init.body.replace(MARKED, "$1") } : init;
}
