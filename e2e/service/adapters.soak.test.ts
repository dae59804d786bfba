import { expect, test } from "vitest";
import { connectAdapter, type TestClient } from "../support/adapter.js";
import { repoFile } from "../support/files.js";
import { seeded } from "./load.js";
import { records, serving } from "./support.js";

const ADAPTERS = 20;
const ROUNDS = 10;
const CALLS_PER_ROUND = 1000;

test("twenty adapters get 10,000 right answers, and memory and open files level off", {
  timeout: 1_800_000,
}, async () => {
  const service = await serving({ SPOOLER_TOKEN: "shared" });
  const env = { SPOOLER_URL: service.url, SPOOLER_TOKEN: "shared" };
  const adapters: TestClient[] = [];
  while (adapters.length < ADAPTERS) {
    adapters.push(
      await connectAdapter(["run", repoFile("e2e/service/fixtures/ledger.mjs")], "stdio", { env }),
    );
  }
  const random = seeded(3);
  const made: { spool_id: string; data: ReturnType<typeof records> }[] = [];

  async function make({ json }: TestClient) {
    const data = records(50 + random(2000), random(1000));
    const [table] = (await json("ledger_echo", { records: data })).data.spooled_data;
    expect(table.total_records).toBe(data.length);
    made.push({ spool_id: table.spool_id, data });
  }

  /** Each asks about a spool that most likely another adapter made. */
  const questions: ((adapter: TestClient, spool: (typeof made)[number], least: number) => Promise<void>)[] = [
    async ({ json }, { spool_id, data }, least) => {
      const filters = [{ column: "value", operator: "gte", value: least }];
      const { results, pagination } = await json("ledger_spooler_query", {
        spool_id,
        filters,
        sort_by: "value",
      });
      const wanted = data.filter(({ value }) => value >= least).sort((a, b) => a.value - b.value);
      expect([pagination.total_records, results]).toMatchObject([wanted.length, wanted.slice(0, 20)]);
    },
    async ({ json }, { spool_id, data }, least) => {
      const filters = [{ column: "id", operator: "lte", value: least }];
      const aggregates = [{ function: "sum", column: "value" }];
      const { results } = await json("ledger_spooler_aggregate", { spool_id, filters, aggregates });
      expect(results).toEqual([
        { sum_value: data.slice(0, least + 1).reduce((sum, { value }) => sum + value, 0) },
      ]);
    },
    async ({ json }, { spool_id, data }) => {
      const { total_distinct } = await json("ledger_spooler_distinct", { spool_id, column: "value" });
      expect(total_distinct).toBe(new Set(data.map(({ value }) => value)).size);
    },
    async ({ json }, { spool_id, data }, least) => {
      const row = least % data.length;
      expect(JSON.parse((await json("ledger_spooler_read", { spool_id, row: row + 1 })).text)).toEqual(
        data[row],
      );
    },
    async ({ json }) => {
      const known = made.length;
      expect((await json("ledger_spooler_list", {})).data.total_spools).toBeGreaterThanOrEqual(known);
    },
  ];

  async function work(adapter: TestClient) {
    for (let call = 0; call < CALLS_PER_ROUND / ADAPTERS; call++) {
      const spool = made[random(made.length || 1)];
      if (!spool || random(10) === 0) await make(adapter);
      else await questions[random(questions.length)]?.(adapter, spool, random(1000));
    }
  }

  const samples: { megabytes: number; files: number }[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    await Promise.all(adapters.map(work));
    const metrics = await (
      await fetch(`${service.url}/metrics`, { headers: { authorization: "Bearer shared" } })
    ).text();
    const figure = (name: string) => Number(new RegExp(`^${name} (\\S+)$`, "m").exec(metrics)?.[1]);
    samples.push({
      megabytes: Math.round(figure("process_resident_memory_bytes") / 1e6),
      files: figure("process_open_fds"),
    });
  }
  console.table(samples);

  // No adapter fell back on a private service.
  expect((await service.client.list()).total_spools).toBe(made.length);
  for (const figure of ["megabytes", "files"] as const) {
    const values = samples.map((sample) => sample[figure]);
    expect(Math.max(...values.slice(ROUNDS / 2))).toBeLessThan(
      1.2 * Math.max(...values.slice(0, ROUNDS / 2)),
    );
  }
});
