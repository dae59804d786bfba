import { execFileSync } from "node:child_process";
import { rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { eventually } from "../support/processes.js";
import { type Service, startService } from "../support/service.js";
import { failure, records, spool, storedFiles, textOf } from "./support.js";

let service: Service;
let bystander: { spool_id: string; result_id: string };
let asked = 0;
beforeAll(async () => {
  service = await startService({ NODE_OPTIONS: "--max-old-space-size=64" });
  bystander = await spool(service.client, records(100));
});
afterAll(() => service.stop());

// After every fault, an older spool answers a new question, a new one can be made, and nothing is left behind.
afterEach(async () => {
  const { client } = service;
  const offset = asked++;
  expect((await client.query({ spool_id: bystander.spool_id, offset })).results[0]).toMatchObject({
    id: offset,
  });
  await client.delete({ spool_id: (await spool(client)).spool_id });
  expect((await client.list()).total_spools).toBe(1);
  await eventually(() =>
    expect(storedFiles(service).filter((name) => !name.startsWith(bystander.result_id))).toEqual([]),
  );
});

/** A limit on file size fails writes as a full disk does, and needs no privilege. */
async function withFullDisk(bytes: number, work: () => Promise<void>) {
  const limit = (size: number | string) =>
    execFileSync("prlimit", [`--pid=${service.child.pid}`, `--fsize=${size}:`]);
  limit(bytes);
  await work().finally(() => limit("unlimited"));
}

test.runIf(process.platform === "linux").each([
  ["the upload", 100_000, records(10_000)],
  ["the spool's database", 100_000, Array.from({ length: 20_000 }, () => 1)],
  ["the catalog", 50_000, records(3)],
])("a full disk under %s is refused clearly, and reading goes on", (_, bytes, data) =>
  withFullDisk(bytes, async () => {
    expect(await failure(spool(service.client, data))).toMatchObject({
      code: "LIMIT_EXCEEDED",
      limit: "disk",
    });
    expect(
      (
        await service.client.distinct({
          spool_id: bystander.spool_id,
          column: "id",
          limit: data.length % 999,
        })
      ).total_distinct,
    ).toBe(100);
  }),
);

test.each<[string, string, (file: string) => void]>([
  ["an overwritten database", "sqlite", (file) => writeFileSync(file, "nonsense".repeat(2000))],
  ["a truncated database", "sqlite", (file) => truncateSync(file, 5000)],
  ["a missing database", "sqlite", (file) => rmSync(file)],
  ["a truncated source", "source", (file) => truncateSync(file, 10)],
  ["a missing source", "source", (file) => rmSync(file)],
])("%s is reported as corrupt, and can be deleted", async (_, extension, damage) => {
  const { spool_id, result_id } = await spool(service.client, records(5000));
  damage(join(`${service.env.SPOOLER_DB_PATH}.spools`, `${result_id}.${extension}`));
  const answer = await failure(service.client.query({ spool_id, sort_by: "value" }));
  await service.client.delete({ spool_id });
  expect(answer).toMatchObject({ code: "SPOOL_CORRUPT" });
  expect(answer.message).not.toContain(service.env.SPOOLER_DB_PATH);
});

test("an upload that breaks off between two records makes no spool", async () => {
  async function* breaking() {
    yield Buffer.from('{"id":1}\n'.repeat(1000));
    await eventually(() => expect(storedFiles(service)).toHaveLength(3));
    throw new Error("The source failed.");
  }
  await expect(service.client.create({ format: "records" }, breaking())).rejects.toThrow(
    "The source failed.",
  );
  await eventually(() => expect(service.log()).toMatch(/"route":"create","status":400/));
});

test("a worker that dies fails only its own request", async () => {
  const wide = `[${Array.from({ length: 3 }, () => `{"list":[${"[],".repeat(3_000_000)}[]]}`)}]`;
  const attempt = async () => {
    const { spool_id } = await spool(service.client, wide);
    await service.client.query({ spool_id }).finally(() => service.client.delete({ spool_id }));
  };
  expect(await failure(attempt())).toMatchObject({ code: "LIMIT_EXCEEDED", limit: "memory" });
});

test("a delete during queries gives each its answer or says that the spool is gone", async () => {
  const { spool_id } = await spool(service.client, records(20_000));
  const queries = Array.from({ length: 40 }, (_, id) =>
    service.client.query({ spool_id, filters: [{ column: "id", value: id }] }).then(
      ({ results }) => (results.length === 1 && results[0]?.id === id ? "right" : "wrong"),
      (error) => error.code,
    ),
  );
  await Promise.race(queries);
  await service.client.delete({ spool_id });
  const outcomes = await Promise.all(queries);
  expect(outcomes.filter((outcome) => outcome !== "right" && outcome !== "SPOOL_NOT_FOUND")).toEqual([]);
});

test("a delete during an export breaks it off, so that it never looks whole", async () => {
  const line = Buffer.from(`${JSON.stringify({ text: "x".repeat(1000) })}\n`.repeat(1000));
  async function* lines() {
    for (let count = 0; count < 40; count++) yield line;
  }
  const { spools } = await service.client.create({ format: "records" }, lines());
  const spool_id = spools[0]?.spool_id ?? "";
  async function* deleting() {
    let first = true;
    for await (const chunk of service.client.export({ spool_id, format: "jsonl" })) {
      if (first) await service.client.delete({ spool_id });
      first = false;
      yield chunk;
    }
  }
  expect((await failure(textOf(deleting()))).message).toContain("broke off");
});
