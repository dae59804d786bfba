import { describe, expect, test } from "vitest";
import { createPartReader } from "./part-reader.js";

const RECORDS = {
  words: (id) => ({ name: `Ann${"a".repeat(id % 5)}`, city: ["Oslo", "New York", "Rome"][id % 3] }),
  numbers: (id) => ({ id, name: `n${id}`, amount: id * 1.5 }),
  messages: (id) => ({ id: `m${id}`, text: ["hello, world", "ok: {y}", 'say "why"'][id % 3], Cursor: "" }),
};
const quoted = (cell) => (/[",]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
const FORMATS = {
  csv: (rows) => rows.map((row) => row.map(quoted).join(",")).join("\n"),
  tsv: (rows) => rows.map((row) => row.join("\t")).join("\n"),
  markdown: ([names, ...rows]) =>
    [names, names.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n"),
  json: (_, records) => JSON.stringify({ items: records }, null, 1),
};
/** What stands above and below a page's table. */
const FRAMES = [
  ["", "\n"],
  ["Orders:\n\n", "\n\nNext cursor: abc"],
  ["# Orders\n", "\n\nFor more, call again with cursor='abc'."],
  ["Orders:\n```\n", "\n```\nnext_cursor: abc"],
  ["", "\nShowing 5 of 90"],
];

describe.each(Object.entries(FORMATS))("pages of %s", (_, write) => {
  test.each(Object.entries(RECORDS))(
    "with %s are counted however short, apart from their prose",
    (_, make) => {
      for (const [above, below] of FRAMES) {
        for (const sizes of [[0], [1, 1], [2, 2, 1], [20, 3, 0]]) {
          const read = createPartReader();
          let id = 0;
          for (const size of sizes) {
            const records = Array.from({ length: size }, () => make(++id));
            const text =
              above + write([Object.keys(make(0)), ...records.map(Object.values)], records) + below;
            const { records: found, prose } = read(text, {});
            expect(found?.length, text).toBe(size);
            expect(prose, text).toContain(below.trim().split("\n").at(-1));
          }
        }
      }
    },
  );
});

test.each([
  '{"items":[{"id":1,"name":"a"},{"id":2,"name":"b"}],"has_more":true}',
  '{"id":1,"name":"a"}\n{"id":2,"name":"b"}\n{"has_more":true}',
  '{"columns":["id","name"],"rows":[[1,"a"],[2,"b"]],"has_more":true}',
  "items:\n  - id: 1\n    name: a\n  - id: 2\n    name: b\nhas_more: true\n",
  "items[2]{id,name}:\n  1,a\n  2,b\nhas_more: true",
  "{'items': [{'id': 1, 'name': 'a'}, {'id': 2, 'name': 'b'}], 'has_more': True}",
])("%j gives its records, and what lies around them", (text) => {
  const { records, envelopes } = createPartReader()(text, {});
  expect(records.map((record) => JSON.parse(record).name)).toEqual(["a", "b"]);
  expect(envelopes).toMatchObject([{ has_more: true }]);
  expect(JSON.stringify(envelopes)).not.toContain('"a"');
});

test("records in a row that each have a cursor are all records", () => {
  const { records } = createPartReader()(
    '{"n":1,"cursor":"a"}\n{"n":2,"cursor":"b"}\n{"n":3,"cursor":"c"}',
    {},
  );
  expect(records).toHaveLength(3);
});

test("a cell that may be a cursor stays as it was written", () => {
  const { records } = createPartReader()("id,cursor\n1,1.10\n2,1.20\n", {});
  expect(JSON.parse(records[1]).cursor).toBe("1.20");
});

test.each([
  '{"errors":[{"message":"No."},{"message":"Never."}]}',
  `[${'{"a":'.repeat(300)}1${"}".repeat(300)}]`,
  `${"A long story. ".repeat(100)}\n\n| a | b |\n|---|---|\n| 1 | 2 |\n`,
])("%# has no records", (text) => {
  expect(createPartReader()(text, {}).records).toBeUndefined();
});
