import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect } from "vitest";
import { scratchFolder } from "../support/processes.js";
import { seeded, startLoad } from "./load.js";
import { serving, storedFiles } from "./support.js";

/** Kills the service at random moments under load. It must keep what it acknowledged, and nothing else. */
export async function survivesKills(kills: number) {
  const env = { SPOOLER_DB_PATH: join(scratchFolder(), "catalog.db") };
  const random = seeded(11);
  let service = await serving(env);
  const load = startLoad(() => service.client, 4);
  for (let kill = 0; kill < kills; kill++) {
    await load.progress();
    await setTimeout(random(300));
    await service.stop("SIGKILL");
    service = await serving(env);
  }
  const spools = await load.verify(service.client);
  expect(load.counts.interrupted).toBeGreaterThanOrEqual(kills);
  const expected = spools.flatMap(({ result_id }) => [`${result_id}.source`, `${result_id}.sqlite`]);
  expect(storedFiles(service).sort()).toEqual(expected.sort());
  return { kills, ...load.counts, kept: spools.length };
}
