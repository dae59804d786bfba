// Paged servers made from random mixes of conventions and faults.
import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { MIXED_SCHEMAS, mixedRecords } from "./fixtures/mixed.mjs";
import { type Paged, wrapPaged } from "./support.js";

const RUNS = { seed: 25, numRuns: Number(process.env.PAGES_RUNS ?? 70), endOnFailure: true };
const oneOf = fc.constantFrom;
const rarely = <Value>(value: fc.Arbitrary<Value>) =>
  fc.oneof({ arbitrary: fc.constant(undefined), weight: 3 }, value);

const conventions = {
  tool: oneOf(...Object.keys(MIXED_SCHEMAS)),
  count: fc.oneof(fc.integer({ min: 0, max: 450 }), oneOf(20, 100, 200, 300)),
  format: oneOf("flat", "meta", "nested", "blocks"),
  cursorName: oneOf("next_cursor", "nextPageToken", "endCursor", "nextForwardToken", "cursor"),
  lastCursor: oneOf(null, ""),
  flag: oneOf(undefined, "has_more", "hasNextPage", "isLast"),
  total: oneOf(undefined, "true"),
  totalName: oneOf("total", "totalCount", "total_results"),
  cap: oneOf(25, 37, 50, 100, 1000),
  overCap: oneOf("caps", "names it", "refuses"),
  pastEnd: oneOf("empty", "error"),
  filters: fc.boolean(),
};
const faults = {
  cursorName: oneOf("next_cursor", "resume", "bookmark", "scroll_id", "k"),
  lastCursor: oneOf(null, undefined),
  total: oneOf(undefined, "true", "high", "low", "own"),
  window: rarely(oneOf(100, 200)),
  failsAt: rarely(fc.integer({ min: 1, max: 400 })),
  ignoresPlace: rarely(fc.constant(true)),
};

let up: Paged;
beforeAll(async () => {
  up = await wrapPaged();
});

async function idsIn(spoolId: string): Promise<string> {
  const sql = `SELECT group_concat(substr(id, 5), '') FROM ${spoolId}`;
  return (await up.json("up_spooler_sql", { sql })).rows[0][0];
}

async function fetchAll({ tool, cursorName, ...rest }: { tool: string; cursorName: string }) {
  const mix = { ...rest, cursorName: /cursor|token/.test(tool) ? cursorName : undefined };
  const { spool_id, total_records, partial, pages } = await up.all(tool, { mix });

  const ids = total_records > 0 ? await idsIn(spool_id) : "";
  expect(pages.complete).toBe(partial === undefined);
  const expected = mixedRecords(mix).map(({ id }: { id: string }) => id.slice(4));
  return { partial, ids, expected: expected.join("") };
}

test("a well-behaved server gives every record once, and is not marked", { timeout: 120_000 }, () =>
  fc.assert(
    fc.asyncProperty(fc.record(conventions), async (mix) => {
      const { partial, ids, expected } = await fetchAll(mix);
      expect([partial, ids]).toEqual([undefined, expected]);
    }),
    RUNS,
  ),
);

test("a faulty server gives every record once, or is marked", { timeout: 120_000 }, async () => {
  let marked = 0;
  await fc.assert(
    fc.asyncProperty(fc.record({ ...conventions, ...faults }), async (mix) => {
      const { partial, ids, expected } = await fetchAll(mix);
      if (partial) marked++;
      else expect(ids).toBe(expected);
    }),
    RUNS,
  );
  expect(marked).toBeGreaterThan(0);
  expect(marked).toBeLessThan(RUNS.numRuns);
});
