import { setTimeout } from "node:timers/promises";
import { SpoolError } from "@spindl/contracts";
import type { SpoolClient } from "@spindl/contracts/client";
import { expect } from "vitest";
import { records, spool } from "./support.js";

/** Park and Miller's generator: whole numbers below `limit`, the same on every run. */
export function seeded(seed: number) {
  let state = seed;
  return (limit: number) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % limit;
  };
}

const dataOf = (seed: number) => records([5, 200, 3000, 12_000][seed % 4] ?? 0, seed);

async function expectWhole(client: SpoolClient, spool_id: string, seed: number) {
  const data = dataOf(seed);
  const { results } = await client.aggregate({
    spool_id,
    aggregates: [
      { function: "count", alias: "rows" },
      { function: "sum", column: "value", alias: "sum" },
    ],
  });
  expect(results).toEqual([{ rows: data.length, sum: data.reduce((sum, { value }) => sum + value, 0) }]);
  expect((await client.read({ spool_id, length: 4_000_000 })).text).toBe(JSON.stringify(data));
}

/** Creates, checks and deletes spools without pause, and remembers what the service acknowledged. */
export function startLoad(pick: () => SpoolClient, callers: number) {
  const random = seeded(7);
  const kept = new Map<string, number>();
  const counts = { created: 0, answered: 0, interrupted: 0 };
  let seeds = 0;
  let running = true;

  /** Only a retryable error may come of a kill. */
  async function persist<Value>(attempt: (client: SpoolClient) => Promise<Value>) {
    for (;;) {
      try {
        return await attempt(pick());
      } catch (error) {
        if (!(error instanceof SpoolError && error.retryable)) throw error;
        counts.interrupted++;
        await setTimeout(50);
      }
    }
  }

  async function caller() {
    const own: string[] = [];
    while (running) {
      const seed = seeds++;
      const request = { description: String(seed), idempotency_key: String(seed) };
      const { spool_id } = await persist((client) => spool(client, dataOf(seed), request));
      kept.set(spool_id, seed);
      own.push(spool_id);
      counts.created++;

      const [earlier = ""] = own.splice(random(own.length), 1);
      await persist((client) => expectWhole(client, earlier, kept.get(earlier) ?? -1));
      counts.answered++;
      if (random(2) === 0) {
        own.push(earlier);
        continue;
      }
      // A delete whose answer was lost may have happened.
      const gone = (error: SpoolError) => error.code === "SPOOL_NOT_FOUND" || Promise.reject(error);
      await persist((client) => client.delete({ spool_id: earlier }).catch(gone));
      kept.delete(earlier);
    }
  }

  const finished = Promise.all(Array.from({ length: callers }, caller));
  let failed: unknown;
  finished.catch((error) => {
    failed = error;
  });
  return {
    counts,
    /** Resolves once more spools have been acknowledged. */
    async progress() {
      for (const before = counts.created; counts.created === before; await setTimeout(5))
        if (failed) throw failed;
    },
    /** Ends the load, and checks that the service has exactly what it acknowledged, whole. Gives those spools. */
    async verify(client: SpoolClient) {
      running = false;
      await finished;
      const listed = [];
      for (let page = await client.list({ limit: 1000 }); page.spools.length > 0; ) {
        listed.push(...page.spools);
        expect(page.total_spools).toBe(kept.size);
        page = await client.list({ limit: 1000, offset: listed.length });
      }
      expect(listed.map(({ spool_id }) => spool_id).sort()).toEqual([...kept.keys()].sort());
      for (const [spool_id, seed] of kept) await expectWhole(client, spool_id, seed);
      expect((await client.usage()).bytes).toBe(listed.reduce((sum, { bytes }) => sum + bytes, 0));
      return listed;
    },
  };
}
