import { createPartReader } from "@spindl/spool-service/part-reader";
import { expect, test } from "vitest";
import { Pager } from "./pager.js";
import { pagingOf } from "./paging-of.js";

const string = { type: "string" };
const integer = { type: "integer" };
const CURSOR = { cursor: string };
const PAGE = { page: { ...integer, default: 1 }, limit: integer };
const OFFSET = { offset: integer, limit: integer };
const rows = [{ id: "a" }, { id: "b" }];

/** What the pager makes of a first reply. */
function read(properties: object, reply: unknown, args = {}) {
  const pager = new Pager(
    pagingOf({ name: "list", description: "", inputSchema: { properties } }),
    args,
    createPartReader(),
  );
  const page = pager.read(typeof reply === "string" ? reply : JSON.stringify(reply));
  return { count: page.records?.length, ...pager.turn(page, args) };
}

test.each([
  [CURSOR, { rows, response_metadata: { next_cursor: "c2" } }, { cursor: "c2" }],
  [CURSOR, { rows, cursor: "c2" }, { cursor: "c2" }],
  [CURSOR, { rows, scrollCursor: "c2", startCursor: "c1" }, { cursor: "c2" }],
  [CURSOR, [{ rows, nextCursor: "c2" }], { cursor: "c2" }],
  [CURSOR, { edges: [{ cursor: "c1" }, { cursor: "c2" }] }, { cursor: "c2" }],
  [CURSOR, '{"id":"a"}\n{"id":"b"}\n{"nextCursor":"c2"}', { cursor: "c2" }],
  [CURSOR, "id,text,Cursor\r\na,hi,\r\nb,well, yes,c2\r\n", { cursor: "c2" }],
  [CURSOR, "id,text\na,hi\nb,ho\n\nFor more, use cursor c2.", { cursor: "c2" }],
  [CURSOR, "id,text,note\na,hi,x\nb,ho\nnext_cursor: c2", { cursor: "c2" }],
  [{ after: string, limit: integer }, { rows, paging: { next: { after: "c2" } } }, { after: "c2" }],
  [{ after: string, limit: integer }, { rows, has_more: true }, { after: "b" }],
  [
    { exclusiveStartKey: { type: "object" } },
    { rows, LastEvaluatedKey: { id: "b" } },
    { exclusiveStartKey: { id: "b" } },
  ],
  [PAGE, { rows, total_pages: 3 }, { page: 2 }],
  [PAGE, { rows, links: { next: "/orders?per_page=9&page=2" } }, { page: 2 }],
  [OFFSET, { rows, next_offset: 7 }, { offset: 7 }],
  [{ startIndex: integer, count: integer }, { rows, startIndex: 1, totalResults: 9 }, { startIndex: 3 }],
])("%# finds two records and the next page", (properties, reply, next) => {
  expect(read(properties, reply)).toMatchObject({ count: 2, next, sign: expect.any(String) });
});

test.each([
  "1. Ann\n2. Bob\nNext page token: c2",
  "1. Ann\n2. Bob\n**next_page_token**: `c2`",
  'Previous page_token: "c0"\n1. Ann\nMore with page_token="c2".\nCurrent page_token: c1',
])("%j tells its token in prose", (reply) => {
  expect(read({ page_token: string }, reply).next).toEqual({ page_token: "c2" });
});

test.each([
  [CURSOR, { rows, cursor: "0" }, {}],
  [CURSOR, { rows, cursor: "c1" }, { cursor: "c1" }],
  [CURSOR, { rows, nextSyncToken: "s1", owner: { total: 99 } }, {}],
  [CURSOR, "1. Ann\nNext cursor: None", {}],
  [PAGE, { rows, total_pages: 1 }, { limit: 2 }],
  [OFFSET, { rows, total: 12 }, { offset: 10, limit: 2 }],
  [OFFSET, { rows, isLast: true }, { limit: 2 }],
])("%# is the last page", (properties, reply, args) => {
  const { next, fault } = read(properties, reply, args);
  expect([next, fault]).toEqual([undefined, undefined]);
});

test("a number in the data does not make it skip pages", () => {
  expect(read(PAGE, "Ann wrote more on page: 40").next).toEqual({ page: 2 });
});

test("a first offset that the caller spelled out does not hide a cursor", () => {
  const { next } = read({ ...CURSOR, ...OFFSET }, { rows, next_cursor: "c2" }, { offset: 0 });
  expect(next).toEqual({ offset: 0, cursor: "c2" });
});

test.each([
  "No Country for Old Men",
  "東京、大阪",
  "- Ann\n- Bob\nNo more results.",
  "errors: []\nitems:\n- id: 1",
  { users: { ann: { age: 3 } } },
  { text: "A long story. ".repeat(100), tags: [] },
])("%# is not taken for an empty page", (reply) => {
  expect(read(CURSOR, reply).count).toBeUndefined();
});

test("a page whose lines end in carriage returns is counted", () => {
  expect(read(CURSOR, "id,name\r1,Ann\r").count).toBe(1);
});

test.each([
  ["1. Ann\nMore results available.", {}],
  [{ rows }, { limit: 2 }],
])("%# may have more, and tells no cursor", (reply, args) => {
  expect(read({ ...CURSOR, limit: integer }, reply, args).fault).toBeDefined();
});
