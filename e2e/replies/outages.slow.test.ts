import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer, request } from "node:http";
import type { AddressInfo } from "node:net";
import { dirname, join } from "node:path";
import { subscribe } from "spindl";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { times } from "../support/data-sets.js";
import { startReplies } from "../support/replies.js";
import { startService } from "../support/service.js";

const token = "a-token-for-the-outage-tests-0123456789";
let service: Awaited<ReturnType<typeof startService>>;
beforeAll(async () => {
  service = await startService({ SPOOLER_TOKEN: token });
});
afterAll(() => service.stop());

const records = times(5000, (id) => ({ id, name: `record ${id}` }));

async function adapter(settings: Parameters<typeof startReplies>[0]) {
  const mcp = await startReplies({ token, ...settings });
  onTestFinished(mcp.close);
  return mcp;
}

type Fault = "loses the answer" | "breaks off the upload" | undefined;

/** The network between an adapter and the service, which fails each request as `next` says. */
async function network(next: () => Fault) {
  const proxy = createServer((incoming, outgoing) => {
    const fault = next();
    if (fault === "breaks off the upload") return void incoming.once("data", () => incoming.socket.destroy());
    const { method, headers } = incoming;
    const onward = request(`${service.url}${incoming.url}`, { method, headers }, (answer) => {
      if (fault) outgoing.destroy();
      else answer.pipe(outgoing.writeHead(answer.statusCode ?? 502, answer.headers));
    });
    incoming.pipe(onward);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void proxy.close().closeAllConnections());
  return `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`;
}

test("a lost answer is asked for again, and makes one spool of one run", async () => {
  const faults: Fault[] = ["breaks off the upload", "loses the answer"];
  const mcp = await adapter({ url: await network(() => faults.shift()) });
  const before = (await service.client.list()).total_spools;
  let runs = 0;
  const { spool_id } = await mcp.give(() => ({ run: ++runs, records }));
  const after = await service.client.list();
  expect([runs, after.total_spools, after.spools[0]?.spool_id]).toEqual([1, before + 1, spool_id]);
});

test("while the shared service is down, the private one takes results and streams, and says so", async () => {
  let down = false;
  const mcp = await adapter({ url: await network(() => (down ? "breaks off the upload" : undefined)) });
  const events: string[] = [];
  onTestFinished(subscribe("fallback", ({ tool }) => events.push(tool)));
  const shared = await mcp.give(records);

  down = true;
  const kept = await mcp.give(records);
  const streamed = await mcp.give(async function* () {
    for (let round = 0; round < 10; round++) yield* records;
  });
  expect(kept.reply.data._spooler_meta.notes[0]).toMatch(/private service.*Cannot reach/);
  expect(streamed.table.total_records).toBe(50_000);
  expect(events).toEqual(["t_source2", "t_source3"]);
  expect((await mcp.call("spooler_query", { spool_id: shared.spool_id })).error).toMatchObject({
    error_code: "SPOOLER_UNAVAILABLE",
    retry_eligible: true,
  });
  expect((await mcp.call("spooler_list")).data).toMatchObject({
    total_spools: 2,
    notes: [expect.stringContaining("Only")],
  });
  const joining = (right: string) =>
    mcp.call("spooler_join", {
      left_spool_id: kept.spool_id,
      right_spool_id: right,
      left_column: "id",
      right_column: "id",
    });
  const [{ spool_id }] = (await joining(streamed.spool_id)).data.spooled_data;

  down = false;
  expect((await mcp.call("spooler_aggregate", { spool_id })).results).toEqual([{ total: 50_000 }]);
  expect((await joining(shared.spool_id)).error.error_message).toContain("private service");
  const { spools } = (await mcp.call("spooler_list")).data;
  expect(spools.slice(0, 4)).toMatchObject([
    { spool_id },
    ...[streamed, kept, shared].map((one) => ({ spool_id: one.spool_id })),
  ]);
});

test("a long stream that a full service refuses is sent again to the private one", async () => {
  const full = await startService({ SPOOLER_QUOTA_BYTES: "12000000" });
  onTestFinished(() => full.stop());
  const mcp = await adapter({ url: full.url, token: undefined });
  const { reply, spool_id } = await mcp.give(async function* () {
    for (const { id } of records) yield { id, text: `${id % 10}`.repeat(3000) };
  });
  expect(reply.data._spooler_meta.notes[0]).toMatch(/private service.*quota/is);
  const aggregates = [
    { function: "countdistinct", column: "id", alias: "ids" },
    { function: "sum", column: "length(text)", alias: "chars" },
  ];
  expect((await mcp.call("spooler_aggregate", { spool_id, aggregates })).results).toEqual([
    { ids: 5000, chars: 15_000_000 },
  ]);
});

test("a refused token is reported by its name, never by its value", async () => {
  const mcp = await adapter({ url: service.url, token: "wrong-secret" });
  const { text, spool_id } = await mcp.give(records);
  expect(text).toContain("refused this adapter's SPOOLER_TOKEN");
  expect(text).not.toContain("wrong-secret");
  expect((await mcp.call("spooler_aggregate", { spool_id })).results).toEqual([{ total: 5000 }]);
  expect((await mcp.call("spooler_query", { spool_id: "shared" })).error).toMatchObject({
    error_message: expect.stringContaining("SPOOLER_TOKEN"),
    retry_eligible: false,
  });
});

test("if nothing can store a result, the reply has its beginning and says that the tool ran", async () => {
  const file = join(dirname(service.env.SPOOLER_DB_PATH), "not-a-folder");
  writeFileSync(file, "");
  // The private service cannot have its folder either.
  vi.stubEnv("TMPDIR", file);
  onTestFinished(() => void vi.unstubAllEnvs());
  const mcp = await adapter({ url: service.url, token: "wrong-secret" });
  let runs = 0;
  const { reply, tokens } = await mcp.give(() => (runs++ ? [] : records));
  expect(runs).toBe(1);
  expect(reply.metadata).toEqual({
    truncated: true,
    guidance: expect.stringMatching(/The tool did run.*SPOOLER_TOKEN.*private/s),
  });
  expect(JSON.stringify(records).startsWith(reply.data.beginning)).toBe(true);
  expect(tokens).toBeGreaterThan(3500);
  expect((await mcp.give(records.slice(0, 20))).reply.data).toEqual(records.slice(0, 20));
});
