import { createSpoolClient } from "@spindl/contracts/client";
import { expect, test } from "vitest";
import { failure, records, spool, textOf } from "../../service/support.js";
import { eventually } from "../../support/processes.js";
import type { Windows } from "../wine.js";

export const ENDLESS =
  "WITH RECURSIVE n(x) AS (SELECT 1 UNION ALL SELECT x + 1 FROM n) SELECT count(*) FROM n";
const NO_DEADLINE = { SPOOLER_QUERY_SECONDS: "3600" };

export function serviceCases(machine: () => Windows) {
  /** Resolves once the service has started a second query process, which it does only while the first is taken. */
  async function untilBusy(url: string) {
    const other = createSpoolClient({ url, owner: { issuer: "https://id.example", subject: "ben" } });
    await eventually(async () => {
      await other.sql({ sql: "SELECT 1" });
      expect(machine().processes("query-process").length).toBeGreaterThan(1);
    });
  }

  test("files that a query, a join and an export had open go on delete and on expiry", async () => {
    const { client, storedFiles, log } = await machine().serve();
    const [left, right] = [await spool(client, records(100)), await spool(client, records(100, 1))];
    const sides = { left_spool_id: left.spool_id, right_spool_id: right.spool_id };
    const [joined] = (await client.join({ ...sides, left_column: "id", right_column: "id" })).spools;
    const sql = `SELECT count(*) AS n FROM ${joined.spool_id}`;
    expect(await textOf(client.export({ sql, format: "jsonl" }))).toBe('{"n":100}\n');

    for (const { spool_id, result_id } of [left, right]) {
      await client.delete({ spool_id });
      expect(storedFiles().join()).not.toContain(result_id);
    }
    await client.retain({ spool_id: joined.spool_id, ttl_seconds: 1 });
    await eventually(() => expect(storedFiles()).toEqual([]));
    expect(log()).not.toContain("not removed");
  });

  test("a delete waits for a long query only if its process has the spool open", async () => {
    const { client, url, storedFiles } = await machine().serve(NO_DEADLINE);
    const [held, free] = [await spool(client), await spool(client)];
    await client.query({ spool_id: held.spool_id });
    const cancel = new AbortController();
    const running = client.sql({ sql: ENDLESS }, { signal: cancel.signal }).catch(() => undefined);
    await untilBusy(url);

    await client.delete({ spool_id: free.spool_id });
    expect(storedFiles().join()).not.toContain(free.result_id);
    const deleting = client.delete({ spool_id: held.spool_id });
    await eventually(async () => expect((await client.list()).total_spools).toBe(0));
    cancel.abort();
    await Promise.all([running, deleting]);
    expect(storedFiles()).toEqual([]);
  });

  test("JSON with a fault inside a record is stored, and reads back as it was sent", async () => {
    const { client } = await machine().serve();
    const faulty = JSON.stringify(records(300)).replace('"id":200', '"id":2x0');
    const { spool_id } = await spool(client, faulty);
    expect((await client.read({ spool_id, length: faulty.length })).text).toBe(faulty);
    const streamed = client.create({ format: "records" }, '{"id":1}\n{"id":2x}\n');
    expect(await failure(streamed)).toMatchObject({ code: "VALIDATION_ERROR" });
  });

  test("a statement that passes its memory cap is ended, and stores nothing", async () => {
    const { client, storedFiles } = await machine().serve({
      ...NO_DEADLINE,
      SPOOLER_QUERY_BYTES: "60000000",
    });
    const id = (await spool(client, records(100))).spool_id;
    const sql = `SELECT length(text) FROM (SELECT zeroblob(100000) || a.id AS text FROM ${id} a, ${id} b ORDER BY 1 LIMIT 9999)`;
    expect(await failure(client.save({ sql }))).toMatchObject({ code: "LIMIT_EXCEEDED", limit: "memory" });
    expect(storedFiles()).toHaveLength(2);
    expect((await client.sql({ sql: `SELECT count(*) FROM ${id}` })).rows).toEqual([[100]]);
  });

  test("no query outlives a service that is killed", async () => {
    const windows = machine();
    const { client, url } = await windows.serve(NO_DEADLINE);
    const running = failure(client.sql({ sql: ENDLESS }));
    await untilBusy(url);
    windows.kill(" serve ");
    expect(await running).toMatchObject({ code: "SPOOLER_UNAVAILABLE" });
    await eventually(() => expect(windows.processes()).toEqual([]));
  });
}
