// Each folder in stored/ was written by a release, and is never written again.
import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { sample } from "../files/support.js";
import { repoFile } from "../support/files.js";
import { scratchFolder } from "../support/processes.js";
import { startService } from "../support/service.js";

const samples = repoFile("e2e/service/stored");

/** Serves a copy, so that the sample stays as it was written. */
async function openSample(name) {
  const folder = scratchFolder();
  cpSync(join(samples, name), folder, { recursive: true });
  const { client, stop } = await startService({
    SPOOLER_DB_PATH: join(folder, "catalog.db"),
    SPOOLER_TOKEN: "the-token-of-the-stored-sample",
  });
  onTestFinished(() => stop());
  return client;
}

test.each(readdirSync(samples))("what was stored in %s opens whole", async (name) => {
  const client = await openSample(name);
  const { spools } = await client.list({});
  const [orders, hourly] = ["orders", "hourly"].map(
    (path) => spools.find((spool) => spool.array_path === path).spool_id,
  );

  expect((await client.list({ search: spools[0].description.toUpperCase() })).spools).toContainEqual(
    spools[0],
  );
  expect(
    (await client.query({ spool_id: orders, filters: [{ column: "paid", value: true }] })).results,
  ).toEqual([{ _row: 1, id: 9007199254740993n, paid: true, "who.name": "Évora", tags: ["a"] }]);
  expect((await client.distinct({ spool_id: orders, column: "tags[]" })).distinct_values).toEqual([
    { value: "a", count: 2 },
    { value: "b", count: 1 },
  ]);
  const sums = await client.aggregate({ spool_id: hourly, aggregates: [{ function: "sum", column: "c" }] });
  expect(sums.results).toEqual([{ sum_c: 3.5 }]);
  const sql = `SELECT o.id, paid, "who.name", value, (SELECT sum(c) FROM ${hourly}) FROM ${orders} o, json_each(tags) WHERE paid`;
  expect((await client.sql({ sql })).rows).toEqual([[9007199254740993n, 1, "Évora", "a", 3.5]]);
  expect((await client.read({ spool_id: hourly, row: 2 })).text).toBe('{"t":2,"c":"2"}');
  expect((await client.read({ spool_id: hourly })).text).toMatch(/^\{"orders":.*"c":\["1\.5","2"\]\}\}$/);
});

test("format 2 keeps a spool's label, marks, doubts and the readings of its columns", async () => {
  const client = await openSample("format-2");
  const [ledger] = (await client.list({ source_tool: "ledger" })).spools;
  expect(ledger.label).toBe("year: 2024");

  expect(await client.sql({ sql: `SELECT day, amount FROM ${ledger.spool_id}` })).toMatchObject({
    partial: "The source has a second page.",
    rows: [
      ["2024-01-31", 1234.5],
      ["2024-02-01", null],
      ["2024-02-02", 10.25],
      ["2024-02-03", "on request"],
    ],
    notes: [expect.stringContaining("1 total"), expect.stringContaining('such as "on request"')],
  });
});

test("format 3 keeps an attachment with its text, and the reading of sizes", async () => {
  const client = await openSample("format-3");
  const { spools } = await client.list({});
  const [sheet, sizes] = ["mail", "du"].map(
    (tool) => spools.find((one) => one.source_tool === tool && one.array_path !== "Staff").spool_id,
  );
  const sql = `SELECT (SELECT sum(Net) FROM ${sheet}), max(size) FROM ${sizes}`;
  expect((await client.sql({ sql })).rows).toEqual([[58658.78, 12 * 1024 * 1024]]);
  expect((await client.read({ spool_id: sheet })).text).toContain("[sheet Orders]\nHarbour Supplies");
  const file = await buffer(client.export({ spool_id: sheet, format: "original" }));
  expect(file.equals(sample("orders.xlsx"))).toBe(true);
});
