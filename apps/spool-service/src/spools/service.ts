import type { LRUCache } from "lru-cache";
import type { Caller, Identify } from "../access/identify.js";
import type { Throttle } from "../access/throttle.js";
import type { Catalog } from "../catalog/catalog.js";
import type { FileStore } from "../files/file-store.js";
import type { Activity } from "../insight/activity.js";
import type { Log } from "../insight/log.js";
import type { Metrics } from "../insight/metrics.js";
import type { ServiceSettings } from "../settings.js";
import type { Ticket } from "../workers/pool.js";
import type { Pools } from "../workers/pools.js";

export interface Answer {
  value: object;
  chars: number;
}

/** The parts of a running service. */
export interface Service extends Pools {
  settings: ServiceSettings;
  catalog: Catalog;
  files: FileStore;
  /** Spools never change, so an answer holds for as long as its spool is found. */
  answers: LRUCache<string, Answer>;
  /** Pages of rows that are being read ahead, by the keys of `answers`. */
  ahead: Map<string, Promise<Answer | undefined>>;
  /** The results that are being written, and that the catalog does not name yet. */
  drafts: Set<string>;
  /** The files of statements' rows that wait to be read, by their ids in `drafts`. */
  exports: Map<string, { workspace: string; bytes: number }>;
  identify: Identify;
  throttle: Throttle;
  activity: Activity;
  metrics: Metrics;
  log: Log;
}

/** One request to the service, once its caller is known. */
export interface ServiceCall {
  service: Service;
  caller: Caller;
  /** The spools that it made or reached, for the log. */
  touched: Set<string>;
  /** Aborted if the caller goes away before it has its answer. */
  signal: AbortSignal;
}

export const ticketFor = ({ caller, signal }: ServiceCall, resultId: string): Ticket => ({
  caller: caller.key,
  resultId,
  signal,
});
