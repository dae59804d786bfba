import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { DATA_SETS, times } from "../../../../../e2e/support/data-sets.js";
import { spool } from "../../../../../e2e/support/engine.js";
import { repoFile } from "../../../../../e2e/support/files.js";

const BODY = "Some text.\n".repeat(100);
const rows = times(40, (id) => ({ id, name: `Ann ${id}`, amount: id * 7 }));
const lines = (write) => `${rows.map(write).join("\n")}\n`;
const CSV = `id,name,amount\n${lines((row) => Object.values(row).join())}`;
const MARKDOWN = `| id | name |\n|---|---|\n${lines(({ id, name }) => `| ${id} | ${name} |`)}`;
const BLOCKS = lines(({ id, name, amount }) => `Id: ${id}\nName: ${name}\nTotal: ${amount}\n`);
const YAML = `items:\n${lines(({ id, name }) => `  - id: ${id}\n    name: ${name}`)}`;
const XML = lines(({ id, name }) => `<row id="${id}" name="${name}"/>`);
const aligned = (from) =>
  lines(({ id, amount }) => `${`${from + id}`.padEnd(4)} ${`${id}`.padStart(5)} ${`${amount}`.padStart(7)}`);
const HEAD = "        id  amount\n";
const PSQL = ` id | name\n----+--------\n${lines(({ id, name }) => `${`${id}`.padStart(3)} | ${name}`)}`;

const partialOf = (result, request = {}) =>
  spool(result, { max_inline_tokens: 20, max_response_tokens: 20, ...request }).tables[0].partial;

test.each([
  `${BODY}Content truncated. Call again with a start_index of 20000`,
  `${BODY}in mid-senten Content truncated. Call again with a start_index of 20000`,
  `${BODY}<error>Content truncated. Call the fetch tool with a start_index of 5000.</error>\n`,
  `${BODY}half a wo... [truncated]`,
  `${BODY}... (output truncated after 100 lines)`,
  `${BODY}Note: results were limited to 100 rows`,
  `${BODY}... and 1,200 more rows`,
  `${BODY}\n... [300 lines truncated] ...\n\n${BODY}`,
  `Showing first 100 of 4,512 rows\n${BODY}`,
  `[Reading 100 lines from start (total: 2600 lines, 2500 remaining)]\n\n${BODY}`,
  `${JSON.stringify(rows)}\n\n[Results truncated]`,
  { total_count: 40, incomplete_results: true, items: rows },
  { rows, meta: { isTruncated: true } },
  { content: `${BODY}A long page. [Content truncated]` },
  { rows, warnings: ["Results were limited to 40 rows."] },
  { rows, links: [{ rel: "next", href: "/rows?page=2" }] },
  { value: rows, "@odata.nextLink": "https://shop.example/rows?$skip=40" },
  { records: rows, nextRecordsUrl: "/query/01g-40" },
  { hits: { total: { value: 437 }, hits: rows } },
  { tickets: rows, total_tickets: 437 },
  { rows, page: 1, total_pages: 3 },
  { rows, has_more: 1 },
  { data: { issues: { nodes: rows, pageInfo: { hasNextPage: true } } } },
  `<rows total="437">\n${XML}</rows>`,
  `<rows>\n<IsTruncated>true</IsTruncated>\n${XML}</rows>`,
  `${YAML}next_cursor: abc\n`,
  `${HEAD}${aligned(0)}...    ...     ...\n${aligned(4960)}\n[5000 rows x 2 columns]`,
  `${HEAD}${aligned(0)} [ reached 'max' / getOption("max.print") -- omitted 4960 rows ]`,
  `# A tibble: 5,000 × 2\n${HEAD}${aligned(0)}# ℹ 4,960 more rows\n# ℹ Use \`print(n = ...)\` to see more rows`,
  `${PSQL}...\n(5000 rows)`,
  `${PSQL}only showing top 40 rows`,
])("%# is partial", (result) => {
  expect(partialOf(result)).toBeDefined();
});

test.each(Object.entries({ CSV, MARKDOWN, BLOCKS, YAML, PSQL, BODY, JSON: `${JSON.stringify(rows)}\n` }))(
  "%s is partial under or above a notice, and only then",
  (_, text) => {
    const notices = [
      "Showing 40 of 375 items",
      "[Output truncated: showing 40 of 2600 lines]\nUse a filter to see the others.",
      "Has more: true",
      "Next cursor: b2Zmc2V0",
      "More results are available.",
    ];
    for (const notice of notices)
      for (const result of [`${text}${notice}`, `${text}\n${notice}\n`, `Orders\n${notice}\n\n${text}`])
        expect(partialOf(result), result).toBeDefined();
    for (const remark of [
      "",
      "Showing 40 of 40 items",
      "Has more: false",
      "Next cursor: none",
      "No more results available.",
    ])
      expect(partialOf(`${text}\n${remark}`), remark).toBeUndefined();
  },
);

test.each([
  BODY,
  `${BODY}The output truncated by the printer was lost.`,
  `${BODY}12:00:01 INFO [db] table truncated`,
  `${BODY}Truncated cones have two faces.`,
  `${BODY}console.log("output truncated");`,
  `${BODY}[Output truncated]\n${BODY}`,
  `${BODY}Showing 100 of 100 rows`,
  `id,note\n${lines(({ id }) => `${id},long [truncated]`)}`,
  rows.map((row) => ({ ...row, truncated: true, has_more: true, next_cursor: "c2" })),
  { tweets: rows.map((row) => ({ ...row, truncated: true })), truncated: false },
  { rows, avatar: { truncated: true } },
  lines((row) => JSON.stringify({ ...row, truncated: true })),
  { id: "invoice-7", total: 99_000, lines: rows },
  { rows, total: rows.reduce((sum, { amount }) => sum + amount, 0) },
  { rows, rate_limit: { remaining: 4999 }, next: "2025-01-01", nextSyncToken: "s1" },
  { rows, pageInfo: { endCursor: "c2", hasNextPage: false } },
  { issues: { nodes: rows }, labels: { nodes: [], pageInfo: { hasNextPage: true } } },
  `${HEAD}${aligned(0)}\n[40 rows x 2 columns]`,
  `${PSQL}(40 rows)`,
])("%# is not", (result) => {
  expect(partialOf(result)).toBeUndefined();
});

test("of two tables, only the one that the sign stands beside is partial", () => {
  const { tables } = spool({ users: { nodes: rows, hasMore: false }, teams: { nodes: rows, hasMore: true } });
  expect(tables.filter(({ partial }) => partial).map(({ array_path }) => array_path)).toEqual([
    "teams.nodes",
  ]);
});

test("the advice is the sender's, and without any it names no argument", () => {
  const page = { rows, total: 437, next_cursor: "c2" };
  expect(partialOf(page)).toMatch(/40 of the 437 records.*Ask for the next page if the source takes one/);
  expect(partialOf(page, { call: { advice: "Ask nicely." } })).toMatch(/437.*\. Ask nicely\.$/);
});

test.each(DATA_SETS.filter(({ name }) => !/^(cities|flights|webhooks|zipcodes)/.test(name)))(
  "$name is not partial",
  ({ text }) => {
    expect(spool(text(), { max_inline_tokens: 2000 }).tables.filter(({ partial }) => partial)).toEqual([]);
  },
);

test("no text of the corpus is partial", () => {
  const paths = readdirSync(repoFile("corpus"), { recursive: true }).filter((path) => path.endsWith(".txt"));
  expect(paths.length).toBeGreaterThan(30);
  const isMarked = (path) =>
    spool(readFileSync(repoFile(`corpus/${path}`))).tables.some(({ partial }) => partial);
  expect(paths.filter(isMarked)).toEqual([]);
});
