import { createHash } from "node:crypto";
import fc from "fast-check";
import { mcpContent, ToolError } from "spindl";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { times } from "../support/data-sets.js";
import { asText, type Replies, startReplies, textBlocks } from "../support/replies.js";
import { startService } from "../support/service.js";

let service: Awaited<ReturnType<typeof startService>>;
let mcp: Replies;
let tiny: Replies;
beforeAll(async () => {
  service = await startService();
  mcp = await startReplies({ url: service.url });
  tiny = await startReplies({
    url: service.url,
    maxInlineTokens: 1,
    maxResponseTokens: 1,
    maxInlineItems: 0,
  });
});
afterAll(async () => {
  await Promise.all([mcp.close(), tiny.close()]);
  await service.stop();
});

const digest = (seed: unknown) => createHash("sha256").update(`${seed}`).digest();
const KINDS: Record<string, (seed: unknown) => string> = {
  Japanese: (seed) => `${seed}番の鬱蒼とした森で、薔薇と檸檬を買う。`,
  emoji: (seed) =>
    Array.from(digest(seed).subarray(0, 12), (byte) => String.fromCodePoint(0x1f400 + byte)).join(""),
  UUIDs: (seed) =>
    digest(seed)
      .toString("hex", 0, 16)
      .replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-"),
  base64: (seed) => digest(seed).toString("base64"),
  "special tokens and escapes": (seed) => `<|endoftext|>\u0000"\\\ud83d${seed}`,
};

describe.each(Object.entries(KINDS))("%s", (_kind, make) => {
  const records = times(60, (row) =>
    Object.fromEntries(times(12, (column) => [make(column), make([row, column]).repeat(1 + column)])),
  );

  test("in keys and values, every reply fits and uses its budget", async () => {
    const { spool_id, tokens } = await mcp.give(records);
    expect(tokens).toBeGreaterThan(1300);
    const calls = {
      spooler_query: { page_size: 50 },
      spooler_aggregate: { group_by: [make(5)], limit: 500 },
      spooler_distinct: { column: make(11), limit: 500 },
      spooler_read: {},
    };
    for (const [tool, args] of Object.entries(calls)) {
      expect((await mcp.callWhole(tool, { spool_id, ...args })).tokens, tool).toBeGreaterThan(2600);
    }
    expect(JSON.parse(await mcp.read({ spool_id, row: 60 }))).toEqual(records[59]);
    expect((await mcp.call("spooler_query", { spool_id, columns: [make(0).repeat(999)] })).success).toBe(
      false,
    );
  });

  test("under the smallest budget, replies still fit and lead on", async () => {
    const name = make(0).repeat(50);
    const { spool_id } = await tiny.give({
      [name]: records.slice(0, 3).map((row) => ({ [name]: 1, ...row })),
      note: name,
    });
    const positions = (await tiny.pages("spooler_query", { spool_id })).flatMap(({ results }) => results);
    expect(positions.map(({ _row }) => _row)).toEqual([1, 2, 3]);
    expect((await tiny.call("spooler_distinct", { spool_id, column: name })).total_distinct).toBe(1);
    expect((await tiny.call("spooler_aggregate", { spool_id, group_by: [name] })).total_groups).toBe(1);
    expect((await tiny.call("spooler_list", { spool_id })).data.columns.length).toBeGreaterThan(0);
    expect((await tiny.call("spooler_list")).data.spools[0].spool_id).toBe(spool_id);
    expect((await tiny.call("list_tools")).data.total_tools).toBeGreaterThan(8);
    expect((await tiny.give(() => Promise.reject(new Error(name)))).reply.success).toBe(false);
  });
});

test("three records of 200 kB: cells are shortened, and read back whole", async () => {
  const records = times(3, (id) => ({ id, body: `${id} ${"Lorem ipsum 😀 dolor. ".repeat(9100)}` }));
  const { spool_id } = await mcp.give(records);
  const { results, truncated } = await mcp.call("spooler_query", { spool_id });
  expect(results).toEqual(
    times(3, (id) => ({ _row: id + 1, id, body: expect.stringMatching(/…\[\+\d+ chars\]$/) })),
  );
  expect(truncated).toEqual({
    shortened_columns: ["body"],
    guidance: expect.stringContaining("t_spooler_read"),
  });
  expect(await mcp.read({ spool_id, row: 3, column: "body" })).toBe(records[2]?.body);
});

test("3,000 keys: the pages of spooler_list hold each once", async () => {
  const { spool_id, table } = await mcp.give(times(3000, (at) => ({ [`key_${at}`]: at })));
  expect(table.columns.length + table.omitted_columns).toBe(3000);
  const names = [];
  for (let page = 1, more = true; more; page++) {
    const { data } = await mcp.call("spooler_list", { spool_id, page });
    names.push(...data.columns.map(({ name }: { name: string }) => name));
    more = data.pagination.has_next;
  }
  expect(names).toEqual(times(3000, (at) => `key_${at}`));
  expect((await mcp.call("spooler_list", { spool_id, search: "y_2999" })).data.columns).toMatchObject([
    { name: "key_2999" },
  ]);
});

test("hundreds of arrays: the largest comes first, and the others can be listed", async () => {
  const arrays = times(200, (at) => [
    `list${at}`,
    times(at === 77 ? 90 : 12, (id) => ({ id, [`of${at}`]: true })),
  ]);
  const { reply, table } = await mcp.give({ total: 7, ...Object.fromEntries(arrays), next_cursor: "abc" });
  expect(table).toMatchObject({ source_array: "list77", columns: ["id", "of77"] });
  expect(reply.data.response_data).toMatchObject({ total: 7, next_cursor: "abc" });
  expect(reply.data._spooler_meta).toMatchObject({ total_spools: 200, total_spooled_records: 199 * 12 + 90 });
  const listed = (await mcp.pages("spooler_list", {})).flatMap(({ data }) => data.spools);
  expect(listed.filter(({ array_path }) => /^list\d+$/.test(array_path))).toHaveLength(200);
});

test.each([
  ["x", 5_000_000],
  ["漢", 200_000],
])("one line of %j, %i times, fits", async (char, count) => {
  const { spool_id } = await mcp.give(asText(char.repeat(count)));
  expect((await mcp.call("spooler_query", { spool_id })).results).toHaveLength(1);
  expect((await mcp.call("spooler_read", { spool_id })).total_chars).toBe(count);
});

test("for any records, replies fit, paging yields each row once, and a record reads back equal", async () => {
  const long = fc
    .tuple(fc.string({ unit: "binary", minLength: 1 }), fc.nat(300))
    .map(([unit, count]) => unit.repeat(count));
  const value = fc.oneof(fc.jsonValue({ maxDepth: 3, stringUnit: "binary" }), long);
  const record = fc.oneof(
    fc.dictionary(fc.oneof({ arbitrary: fc.string(), weight: 9 }, { arbitrary: long, weight: 1 }), value),
    value,
  );
  const records = fc.array(record, { minLength: 11, maxLength: 25 });
  const small = await startReplies({ url: service.url, maxInlineTokens: 500, maxResponseTokens: 900 });
  await fc
    .assert(
      fc.asyncProperty(records, fc.integer({ min: 3, max: 60 }), fc.nat(), async (all, page_size, pick) => {
        const adapter = [mcp, small, tiny][pick % 3] as Replies;
        const { spool_id } = await adapter.give(all);
        const positions = (await adapter.pages("spooler_query", { spool_id, page_size })).flatMap(
          ({ results, truncated }) =>
            results.map(({ _row }: { _row: number }) => (truncated ? _row : undefined)),
        );
        expect(positions.map((row, index) => row ?? index + 1)).toEqual(
          times(all.length, (index) => index + 1),
        );
        const row = pick % all.length;
        expect(await mcp.read({ spool_id, row: row + 1 })).toBe(JSON.stringify(all[row]));
      }),
      { seed: 3, numRuns: 18 },
    )
    .finally(small.close);
});

test("cut pages of a sorted query, of groups and of values each yield every row once", async () => {
  const records = times(150, (id) => ({ id, group: `${KINDS.emoji?.(id % 120)}`.repeat(3), rank: id % 7 }));
  const { spool_id } = await mcp.give(records);
  const sorted = await mcp.pages("spooler_query", { spool_id, sort_by: "rank", page_size: 50 });
  expect(sorted[0].truncated.guidance).toContain(`offset ${sorted[0].results.length}`);
  expect(sorted.flatMap(({ results }) => results.map(({ id }: { id: number }) => id))).toEqual(
    records.toSorted((a, b) => a.rank - b.rank).map(({ id }) => id),
  );
  const groups = [...new Set(records.map(({ group }) => group))].sort();
  const aggregated = await mcp.pages("spooler_aggregate", { spool_id, group_by: "group", limit: 500 });
  expect(
    aggregated.flatMap(({ results }) => results.map(({ group }: { group: string }) => group)).sort(),
  ).toEqual(groups);
  const distinct = await mcp.pages("spooler_distinct", { spool_id, column: "group", limit: 500 });
  expect(
    distinct.flatMap((page) => page.distinct_values.map(({ value }: { value: string }) => value)).sort(),
  ).toEqual(groups);
});

test("a column with a huge name does not crowd out the others", async () => {
  const { table, spool_id } = await mcp.give(times(30, (id) => ({ ["k".repeat(30_000)]: 1, id })));
  expect(table.sample_records).toEqual(times(3, (id) => ({ _row: id + 1, id })));
  const { results } = await mcp.call("spooler_query", { spool_id });
  expect(results).toEqual(times(20, (id) => ({ _row: id + 1, id })));
});

test("the breaks between many small blocks count", async () => {
  const { table } = await mcp.give(mcpContent(textBlocks(...times(3000, () => "word"))));
  expect(table.total_records).toBe(3000);
});

test("a long Set is spooled like a long array", async () => {
  expect((await mcp.give({ ids: new Set(times(11, (id) => id)) })).table.total_records).toBe(11);
});

test("a huge error keeps its own suggestion and its last line", async () => {
  const error = new ToolError(`${"compiling\n".repeat(9000)}It broke.`, { suggestion: "See @list_tools." });
  expect((await mcp.give(() => Promise.reject(error))).reply.error).toMatchObject({
    error_message: expect.stringMatching(/It broke\.$/),
    suggestion: expect.stringMatching(/^See t_list_tools\./),
  });
});

test("a shortened cell shows what was searched for, and the offset to read it at", async () => {
  const { spool_id } = await mcp.give(
    asText(`${"hay 🌾 ".repeat(20_000)}Needle (1) ${"hay ".repeat(20_000)}`),
  );
  const { results } = await mcp.call("spooler_query", { spool_id, search: "needle (1)" });
  const [, offset, shown] = /^\[\+(\d+) chars\]…(.*?Needle \(1\))/.exec(results[0].text) ?? [];
  const { text } = await mcp.call("spooler_read", { spool_id, row: 1, column: "text", offset });
  expect(text.slice(0, shown?.length)).toBe(shown);
});
