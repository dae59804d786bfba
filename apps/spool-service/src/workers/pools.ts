import { availableParallelism } from "node:os";
import type { ServiceSettings } from "../settings.js";
import { Pool } from "./pool.js";
import { startProcess } from "./process.js";
import { startThread } from "./thread.js";

export interface Pools {
  /** Threads, apart from the queries' pool so that a query never waits behind an ingest. */
  ingests: Pool;
  /** Processes, which can be killed: for queries, joins and exports. */
  queries: Pool;
}

const cores = (most: number): number => Math.max(2, Math.min(availableParallelism(), most));

/** The first ingest thread starts at once, as an adapter may be waiting with a result. */
export function startPools(settings: ServiceSettings): Pools {
  const ingests = new Pool(cores(4), () => startThread({}));
  ingests.warmUp();
  return { ingests, queries: new Pool(cores(8), () => startProcess(settings)) };
}
