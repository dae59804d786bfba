// Work that would not end by itself is ended: by its deadline, its memory cap, its caller, or the service's exit.
import { once, setMaxListeners } from "node:events";
import { createSpoolClient } from "@spindl/contracts/client";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { descendants, eventually, stillRunning } from "../support/processes.js";
import { startReplies } from "../support/replies.js";
import { type Service, startService } from "../support/service.js";
import { failure, records, serving, spool, storedFiles } from "./support.js";

const ENDLESS = "WITH RECURSIVE n(x) AS (SELECT 1 UNION ALL SELECT x + 1 FROM n) SELECT count(*) FROM n";
const NO_DEADLINE = { SPOOLER_QUERY_SECONDS: "3600" };

const otherCaller = ({ url }: Service) =>
  createSpoolClient({ url, owner: { issuer: "https://id.example", subject: "ben" } });

/** Resolves once the service has started a second process, which it does only while the first is taken. */
async function untilBusy(service: Service) {
  await eventually(async () => {
    await otherCaller(service).sql({ sql: "SELECT 1" });
    expect((await descendants(service.child.pid)).length).toBeGreaterThan(1);
  });
  return descendants(service.child.pid);
}

describe("past its limits", () => {
  let service: Service;
  let id: string;
  beforeAll(async () => {
    service = await startService({ SPOOLER_QUERY_SECONDS: "2", SPOOLER_QUERY_BYTES: "60000000" });
    id = (await spool(service.client, records(5000))).spool_id;
  });
  afterAll(() => service.stop());

  test.each([
    ["an endless recursion", "time", () => ENDLESS],
    ["a huge cross join", "time", () => `SELECT count(*) FROM ${id} a, ${id} b, ${id} c`],
    ["a pattern that backtracks", "time", () => `SELECT '${"a".repeat(60)}!' REGEXP '^(a+)+$'`],
    [
      "a sort of very much",
      "memory",
      () => `SELECT zeroblob(100000) || a.id FROM ${id} a, ${id} b ORDER BY 1`,
    ],
    ["a string of 2 GB", "sqlite", () => "SELECT length(zeroblob(2000000000) || 'x')"],
  ])("%s ends with an error about %s", async (_, limit, sql) => {
    expect(await failure(service.client.sql({ sql: sql() }))).toMatchObject({
      code: "LIMIT_EXCEEDED",
      limit,
    });
    expect((await service.client.sql({ sql: `SELECT count(*) FROM ${id}` })).rows).toEqual([[5000]]);
  });

  test("a saved statement stores nothing", async () => {
    expect(await failure(service.client.save({ sql: ENDLESS }))).toMatchObject({ limit: "time" });
    expect(storedFiles(service)).toHaveLength(2);
  });
});

test("one caller never holds every worker, and what it cancels stops and stores nothing", async () => {
  const service = await serving(NO_DEADLINE);
  const { client } = service;
  const id = (await spool(client, records(5000))).spool_id;
  const cancel = new AbortController();
  setMaxListeners(20, cancel.signal);
  const options = { signal: cancel.signal };
  const join = { left_spool_id: id, right_spool_id: id, left_column: "kind", right_column: "kind" };
  const heavy = [
    client.join(join, options),
    ...Array.from({ length: 12 }, () => client.sql({ sql: ENDLESS }, options)),
  ];
  const outcomes = Promise.allSettled(heavy);

  await untilBusy(service);
  await eventually(() => expect(storedFiles(service).length).toBeGreaterThan(2));
  expect((await otherCaller(service).query({ spool_id: id, offset: 7 })).results[0].id).toBe(7);
  cancel.abort();
  expect((await outcomes).filter(({ status }) => status === "fulfilled")).toEqual([]);

  // With no deadline, this is answered only if the running work was ended and the waiting work dropped.
  expect((await client.sql({ sql: `SELECT count(*) FROM ${id}` })).rows).toEqual([[5000]]);
  await eventually(() => expect(storedFiles(service)).toHaveLength(2));
  expect((await client.list()).total_spools).toBe(1);
});

test.skipIf(process.platform === "win32")(
  "a delete does not wait for a process that has the spool open",
  async () => {
    const service = await serving(NO_DEADLINE);
    const { client } = service;
    const { spool_id } = await spool(client);
    await client.query({ spool_id });
    const cancel = new AbortController();
    const running = client.sql({ sql: ENDLESS }, { signal: cancel.signal });
    await untilBusy(service);
    await client.delete({ spool_id });
    expect(storedFiles(service)).toEqual([]);
    cancel.abort();
    await expect(running).rejects.toThrow();
  },
);

test("an MCP client's cancellation ends the statement's process", async () => {
  const service = await serving(NO_DEADLINE);
  const { client, close } = await startReplies({ url: service.url });
  onTestFinished(close);
  const cancel = new AbortController();
  const call = client.callTool(
    { name: "t_spooler_sql", arguments: { sql: ENDLESS } },
    { signal: cancel.signal },
  );
  const workers = await untilBusy(service);
  cancel.abort();
  await expect(call).rejects.toThrow();
  await eventually(async () => expect(await stillRunning(workers)).toHaveLength(workers.length - 1));
});

test.each(["SIGTERM", "SIGKILL"] as const)(
  "after %s no process is left, whatever was running",
  async (signal) => {
    const service = await serving(NO_DEADLINE);
    const running = failure(service.client.sql({ sql: ENDLESS }));
    const workers = await untilBusy(service);
    const exited = once(service.child, "exit");
    service.child.kill(signal);
    expect(await running).toMatchObject({ code: "SPOOLER_UNAVAILABLE" });
    expect(await exited).toEqual(signal === "SIGTERM" ? [0, null] : [null, signal]);
    await eventually(async () => expect(await stillRunning(workers)).toEqual([]));
  },
);

test("a long search in a long run of one character is within a short deadline", async () => {
  const { client } = await serving({ SPOOLER_QUERY_SECONDS: "10" });
  const { spool_id } = await spool(
    client,
    Array.from({ length: 30 }, (_, id) => ({ id, text: `x${"0".repeat(1_000_000)}` })),
  );
  const filters = [{ column: "text", operator: "contains" as const, value: `${"0".repeat(899)}1` }];
  expect((await client.aggregate({ spool_id, filters })).results).toEqual([{ total: 0 }]);
});
