import { expect, test } from "vitest";
import { pagingOf } from "./paging-of.js";

const number = (description = "", rest = {}) => ({ type: "integer", description, ...rest });
const string = (description = "", rest = {}) => ({ type: "string", description, ...rest });
const paging = (properties: object, rest = {}) =>
  pagingOf({ name: "get", description: "Gets it.", inputSchema: { type: "object", properties, ...rest } });

test.each([
  [{ Page_Token: string() }, "cursor"],
  [{ after: string("Cursor for pagination, from endCursor") }, "cursor"],
  [{ after: string(), first: number() }, "cursor"],
  [{ "starting-after": string() }, "lastId"],
  [{ page: number("Page number for pagination") }, "page"],
  [{ page: number(), per_page: number() }, "page"],
  [{ $skip: number(), $top: number() }, "offset"],
  [{ offset: number("How many results to skip") }, "offset"],
  [{ start_index: number(), max_length: number() }, "text"],
])("%j pages", (properties, style) => {
  expect(paging(properties)?.arguments.map((argument) => argument.style)).toEqual([style]);
});

test.each([
  { limit: number() },
  { page: number("The page to render") },
  { page: number("The page of the PDF"), size: number("Width") },
  { page: string("The wiki page's title"), limit: number() },
  { offset: number("Hours from UTC"), count: number() },
  { offset: number("The line number to start reading from"), limit: number() },
  { offset: number() },
  { after: string("Only messages after this date"), limit: number() },
  { after: string("", { format: "date-time" }), limit: number() },
  { after: string("The block to insert after") },
  { from: string(), to: string(), limit: number() },
  { start: number(), count: number(), step: number() },
  { start: number(), end: number(), limit: number() },
  { cursor: { type: "boolean" } },
  { cursor: number("The cursor position in the editor") },
  { skip: { type: "array" }, limit: number() },
  { api_token: string(), limit: number() },
])("%j does not", (properties) => {
  expect(paging(properties)).toBeUndefined();
});

test("an argument is found behind references, even circular ones", () => {
  const $defs = { Params: { properties: { cursor: string(), inner: { $ref: "#/$defs/Params" } } } };
  expect(paging({ params: { $ref: "#/$defs/Params" } }, { $defs })?.arguments[0]?.path).toEqual([
    "params",
    "cursor",
  ]);
});

test.each([
  [number("", { maximum: 100 }), 100],
  [number("", { exclusiveMaximum: 51 }), 50],
  [{ anyOf: [number("", { maximum: 20 }), { type: "null" }] }, 20],
  [number("Results per page (max 1,000)", { maximum: Number.MAX_SAFE_INTEGER }), 1000],
  [number("", { maximum: 2 ** 31 - 1 }), undefined],
])("the largest page of %j is %s", (limit, largest) => {
  expect(paging({ cursor: string(), limit })?.size?.largest).toBe(largest);
});
