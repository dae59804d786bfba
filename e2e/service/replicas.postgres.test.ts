import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { type Postgres, startPostgres } from "../support/postgres.js";
import { eventually, spindl } from "../support/processes.js";
import { startReplicas } from "../support/replicas.js";
import type { Service } from "../support/service.js";
import { seeded, startLoad } from "./load.js";
import { failure, records, spool, storedFiles, subscribe } from "./support.js";

let postgres: Postgres;
beforeAll(async () => {
  postgres = await startPostgres();
});
afterAll(() => postgres?.stop());

async function cluster(count: number, env: Record<string, string> = {}) {
  const url = await postgres.createDatabase();
  const { replicas, replace, stop } = await startReplicas(url, count, { SPOOLER_TOKEN: "shared", ...env });
  onTestFinished(stop);
  return { url, replace, replicas: replicas as [Service, Service, ...Service[]] };
}

test("a replica fetches a missing result once, however many ask, and again if its copy is damaged", async () => {
  const { replicas, url } = await cluster(2);
  const [maker, reader] = replicas;
  const { spool_id, result_id } = await spool(maker.client, records(60_000));
  // Each read of a chunk draws a number.
  await postgres.query(
    url,
    `CREATE SEQUENCE reads;
    CREATE FUNCTION counted() RETURNS BIGINT STABLE LANGUAGE sql AS $$ SELECT 0 * nextval('reads') $$;
    ALTER TABLE chunks RENAME TO stored;
    CREATE VIEW chunks AS SELECT result_id, part, start, data, size + counted() AS size FROM stored`,
  );
  const ask = async (id: number) =>
    expect(
      (await reader.client.query({ spool_id, filters: [{ column: "id", value: id }] })).results,
    ).toMatchObject([{ id }]);
  await Promise.all(Array.from({ length: 20 }, (_, id) => ask(id)));
  const [counts] = await postgres.query(
    url,
    "SELECT last_value AS reads, (SELECT count(*) FROM stored) AS chunks FROM reads",
  );
  expect(Number(counts.chunks)).toBeGreaterThan(2);
  expect(counts.reads).toBe(counts.chunks);

  writeFileSync(join(`${maker.env.SPOOLER_DB_PATH}.cache`, `${result_id}.sqlite`), "nonsense".repeat(2000));
  expect((await maker.client.query({ spool_id })).results).toMatchObject(records(20));
});

test("the cache stays within its size, and deleting a spool frees PostgreSQL", async () => {
  const { replicas, url } = await cluster(1, { SPOOLER_CACHE_BYTES: "1000000" });
  const [{ client }] = replicas;
  const spools = await Promise.all([1, 2, 3, 4, 5, 6].map((seed) => spool(client, records(5000, seed))));
  const pages = await Promise.all(spools.map(({ spool_id }) => client.query({ spool_id })));
  expect(pages.map(({ results }) => results)).toMatchObject(
    [1, 2, 3, 4, 5, 6].map((seed) => records(20, seed)),
  );
  // The service reads next pages ahead, and keeps their files meanwhile. Each result has two.
  await expect
    .poll(() => storedFiles(replicas[0]), { timeout: 10_000 })
    .toHaveLength(2 * Math.floor(1_000_000 / (spools[0]?.bytes ?? 0)));

  for (const { spool_id } of spools) await client.delete({ spool_id });
  expect([await postgres.query(url, "SELECT 1 FROM chunks"), storedFiles(replicas[0])]).toEqual([[], []]);
});

test("chunks that no result claims are swept once they are old, and no others", async () => {
  const { replicas, url, replace } = await cluster(1);
  const { result_id } = await spool(replicas[0].client);
  await postgres.query(
    url,
    `INSERT INTO chunks VALUES ('old', 'source', 0, 0, now(), '');
    UPDATE chunks SET stored_at = now() - interval '2 hours';
    INSERT INTO chunks VALUES ('arriving', 'source', 0, 0, now(), '')`,
  );
  await replace(0);
  expect(await postgres.query(url, "SELECT DISTINCT result_id FROM chunks ORDER BY 1")).toEqual([
    { result_id: "arriving" },
    { result_id },
  ]);
});

test("without PostgreSQL, calls are retryable and readiness fails, and both recover without a restart", async () => {
  const { replicas, url } = await cluster(2);
  const [one, two] = replicas;
  const { spool_id } = await spool(one.client);
  await one.client.usage();
  const { events } = await subscribe(two.client);
  const status = async (path: string) => (await fetch(one.url + path)).status;

  await postgres.crash();
  try {
    for (const attempt of [() => one.client.query({ spool_id }), () => spool(two.client)]) {
      expect(await failure(attempt())).toMatchObject({ code: "SPOOLER_UNAVAILABLE", retry_after_seconds: 1 });
    }
    expect([await status("/healthz"), await status("/livez")]).toEqual([503, 200]);
    const late = await spindl(["serve", "--port", "0"], {
      SPOOLER_DATABASE_URL: url.replace("@", ":hidden@"),
    });
    expect(late).toMatchObject({
      code: 1,
      stderr: "spindl: Cannot use SPOOLER_DATABASE_URL: PostgreSQL is unavailable (ECONNREFUSED).\n",
    });
  } finally {
    await postgres.resume();
  }

  expect(await status("/healthz")).toBe(200);
  expect((await two.client.query({ spool_id })).results).toMatchObject(records(20));
  const listeners =
    "SELECT 1 FROM pg_stat_activity WHERE query LIKE 'LISTEN%' AND datname = current_database()";
  await eventually(async () => expect(await postgres.query(url, listeners)).toHaveLength(2));
  await one.client.delete({ spool_id });
  await eventually(() => expect(events.map(({ type }) => type).sort()).toEqual(["deleted", "queried"]));
});

test("three replicas under load lose nothing while they are killed and PostgreSQL crashes", {
  timeout: 600_000,
}, async () => {
  const { replicas, replace } = await cluster(3, { SPOOLER_CACHE_BYTES: "2000000" });
  const random = seeded(5);
  const load = startLoad(() => (replicas[random(3)] as Service).client, 6);
  for (let round = 0; round < 15; round++) {
    for (let step = 0; step < 10; step++) await load.progress();
    await setTimeout(random(300));
    if (round % 3 === 2) await postgres.crash().then(postgres.resume);
    else await replace(random(3));
  }
  // A replica with an empty cache has only PostgreSQL to go by.
  await replace(0);
  const spools = await load.verify(replicas[0].client);
  expect(load.counts.interrupted).toBeGreaterThan(0);
  console.log({ ...load.counts, kept: spools.length });
});
