import { expect, test } from "vitest";
import { toJson } from "./to-json.js";

test.each([
  [{ at: new Date(0), gone: undefined, nan: Number.NaN }, '{"at":"1970-01-01T00:00:00.000Z","nan":null}'],
  [{ id: 2n ** 64n - 1n, debt: -5n }, '{"id":18446744073709551615,"debt":-5}'],
  [{ map: new Map([["a", new Set([1n])]]), empty: {} }, '{"map":{"a":[1]},"empty":{}}'],
  [[new TypeError("no")], '[{"name":"TypeError","message":"no"}]'],
  [{ e: Object.assign(new Error("no"), { code: 5 }) }, '{"e":{"name":"Error","message":"no","code":5}}'],
  [{ v: new Float64Array([1.5, 2]) }, '{"v":[1.5,2]}'],
  [undefined, "null"],
])("writes value %#", (value, json) => expect(toJson(value)).toBe(json));

test("a cycle is a clear error", () => {
  const node: Record<string, unknown> = { id: 1n };
  node.parent = new Set([node]);
  expect(() => toJson(node)).toThrow(/The tool ran, but.*circular.*parent/s);
});
