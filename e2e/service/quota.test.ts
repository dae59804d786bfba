// The files that a statement writes, before any catalog counts them.
import { once } from "node:events";
import { statSync } from "node:fs";
import { get, type IncomingMessage } from "node:http";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll, expect, test } from "vitest";
import { eventually } from "../support/processes.js";
import { type Service, startService } from "../support/service.js";
import { failure, spool, storedFiles, textOf } from "./support.js";

/** Far more than a socket's buffers hold, so that an unread export stays on disk. */
const QUOTA = 60_000_000;
const FULL = { code: "LIMIT_EXCEEDED", limit: "quota" };

let service: Service;
beforeAll(async () => {
  service = await startService({ SPOOLER_QUOTA_BYTES: String(QUOTA) });
});
afterAll(() => service.stop());

const megabytes = (count: number) =>
  `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${count * 10})
   SELECT replace(hex(zeroblob(25000)), '0', 'é') AS text FROM n`;
const onDisk = () =>
  storedFiles(service).reduce(
    (sum, name) => sum + statSync(`${service.env.SPOOLER_DB_PATH}.spools/${name}`).size,
    0,
  );

async function unreadExport(sql: string): Promise<IncomingMessage> {
  const input = encodeURIComponent(JSON.stringify({ sql, format: "csv" }));
  return (await once(get(`${service.url}/export?input=${input}`), "response"))[0];
}

test("unread exports share the quota, and give it back when they end", async () => {
  const responses = await Promise.all([1, 2, 3].map(() => unreadExport(megabytes(25))));
  const [first, second, refused] = responses.sort((a, b) => Number(a.statusCode) - Number(b.statusCode));
  expect([first.statusCode, second.statusCode]).toEqual([200, 200]);
  expect(await text(refused)).toContain("quota is full");
  expect(onDisk()).toBeGreaterThan(50_000_000);
  expect(onDisk()).toBeLessThanOrEqual(QUOTA);

  first.destroy();
  expect((await text(second)).trim().split("\n")).toHaveLength(251);
  await eventually(() => expect(onDisk()).toBe(0));
  const larger = await unreadExport(megabytes(55));
  expect(larger.statusCode).toBe(200);
  larger.destroy();
  await eventually(() => expect(onDisk()).toBe(0));
});

test("a statement is stopped at the quota, long before the end of its rows", async () => {
  const sql = megabytes(100_000);
  for (const attempt of [
    () => textOf(service.client.export({ sql, format: "jsonl" })),
    () => service.client.save({ sql }),
  ]) {
    const refusal = await failure(attempt());
    expect(refusal).toMatchObject(FULL);
    expect(Number(/at least (\d+)/.exec(refusal.message)?.[1])).toBeLessThan(QUOTA + 1_000_000);
    expect(onDisk()).toBe(0);
  }
});

test("a full workspace can still be exported", async () => {
  const small = await startService({ SPOOLER_QUOTA_BYTES: "1000000" });
  try {
    const { spool_id } = await spool(small.client, [{ id: 1 }]);
    await expect(async () => {
      for (;;) await spool(small.client, [{ id: 1 }]);
    }).rejects.toMatchObject({ details: { limit: "quota" } });
    const sql = `SELECT id, hex(zeroblob(40000)) AS text FROM ${spool_id}`;
    expect(JSON.parse(await textOf(small.client.export({ sql, format: "json" })))).toEqual([
      { id: 1, text: "0".repeat(80_000) },
    ]);
    expect(await failure(textOf(small.client.export({ sql: megabytes(1), format: "csv" })))).toMatchObject(
      FULL,
    );
  } finally {
    await small.stop();
  }
});
