import type { SpoolDescription } from "@spindl/contracts";
import { countTokens, errorFrame, fitSummary, successFrame, summaryWriter } from "@spindl/core";
import { PrefixResolver } from "@spindl/prefix";
import { expect, test } from "vitest";
import { fitPage } from "./page.js";

const fitCompactSummary = summaryWriter({ compact: true });

// Everything here is as costly as it can be: three or four tokens a character, and names of 64 odd characters.
const costly = (length: number) => "𒀱\u0001ꙮ".repeat(length).slice(0, length);
const resolver = new PrefixResolver("q7z-".repeat(20));
for (const name of ["query", "aggregate", "read", "list"]) resolver.registerKnownName(`spooler_${name}`);
const names = (name) => resolver.prefixedName(name);
const columns = Array.from({ length: 12 }, (_, index) => index + costly(16 * index));
const row = {
  _row: 4_999_999,
  ...Object.fromEntries(columns.map((name) => [name, [{ [name]: costly(400) }]])),
};
const notes = [costly(900), costly(16)];
const spool = {
  spool_id: "s9c1f0b5a3e5b7d",
  source_tool: costly(500),
  array_path: costly(500),
  total_records: 4_999_999,
  total_columns: 49_999,
  untrusted: true,
  partial: "Page 201 was not fetched. ".repeat(100),
  sample_records: [row, row, row],
  profiles: columns.map((name) => ({
    name,
    types: ["string", "integer", "object"],
    null_count: 1_234_567,
    distinct_count: 100_000,
    distinct_is_lower_bound: true,
    range: { min: -(7n ** 900n), max: 7n ** 900n },
    top_values: columns.map((value) => ({ value, count: 2 })),
  })),
} as unknown as SpoolDescription;
const created = { spools: Array(1200).fill(spool), response_data: row, notes };

test.each([
  ...[300, 350, 500, 1000, 2000].map((tokens) => ({ tokens, bytes: Infinity })),
  ...[1000, 3000].map((bytes) => ({ tokens: 4000, bytes })),
])("the costliest replies fit $tokens tokens and $bytes bytes", async (budget) => {
  const page = {
    ...spool,
    columns,
    notes,
    results: [row, row],
    offset: 4_999_997,
    expected: 2,
    records: true,
  };
  const replies = [
    fitSummary(created, successFrame, names, budget),
    fitCompactSummary(created, successFrame, names, budget),
    fitCompactSummary(created, errorFrame(costly(9000), { code: "UPSTREAM_ERROR" }), names, budget),
    fitSummary(
      { ...created, spools: [{ ...spool, untrusted: false }] },
      errorFrame(costly(9000), { code: "UPSTREAM_ERROR" }),
      names,
      budget,
    ),
    await fitPage(
      { ...page, echo: { field: "query_info", request: row }, body: (results) => ({ results }) },
      resolver,
      budget,
    ),
  ];
  for (const reply of replies) {
    expect(countTokens(reply), reply).toBeLessThanOrEqual(budget.tokens);
    expect(Buffer.byteLength(reply), reply).toBeLessThanOrEqual(budget.bytes);
    expect(reply).toContain(spool.spool_id);
  }
});

test("a count that stopped early is shown as a bound", () => {
  const { data } = JSON.parse(
    fitSummary({ ...created, spools: [{ ...spool, partial: undefined }] }, successFrame, names, {
      tokens: 2000,
      bytes: Infinity,
    }),
  );
  expect(data.spooled_data[0].statistics.distinct_value_counts[0]).toBe("at least 100000");
});
