import { isLoopback, SpoolError } from "@spindl/contracts";
import { LRUCache } from "lru-cache";
import { adoptFirstTokens } from "./access/first-tokens.js";
import { identifier, onlyToken } from "./access/identify.js";
import { createThrottle } from "./access/throttle.js";
import { tlsWarning } from "./catalog/postgres-ssl.js";
import type { OnRemoved } from "./files/file-store.js";
import { FolderInUse } from "./files/folder.js";
import { createApp } from "./http/app.js";
import { type Intercept, listen } from "./http/listen.js";
import { createActivity } from "./insight/activity.js";
import { createLog, type Log } from "./insight/log.js";
import { Metrics } from "./insight/metrics.js";
import { defaultDbPath, type ServiceSettings } from "./settings.js";
import type { Service } from "./spools/service.js";
import { keepSweeping, removeStrays } from "./spools/sweep.js";
import { openStorage, type Storage, type StorageSettings } from "./storage.js";
import type { Pools } from "./workers/pools.js";

export interface ServeOptions {
  host: string;
  port: number;
  /** Serves one adapter, which started it. */
  private?: boolean;
  /** The adapter's temporary folder, for use where there is no SPOOLER_DB_PATH. */
  temporaryFolder?: string;
  /** Serves one user's adapters and commands, of which the first started it. */
  local?: boolean;
  intercepts?: Intercept[];
}

export interface Running {
  origin: string;
  stop(): Promise<void>;
}

/** The service exits within 8 s. Queries are ended first, so that their callers still learn why. */
const GRACE_MS = 7000;
const QUERY_GRACE_MS = 6500;
const REMEMBERED_CHARS = 4 * 1024 * 1024;

/** Editors start several copies of one adapter. Only the first gets its SPOOLER_DB_PATH. */
async function privateStorage(settings: StorageSettings, onRemoved: OnRemoved, log: Log): Promise<Storage> {
  try {
    return await openStorage({ ...settings, databaseUrl: undefined }, onRemoved);
  } catch (error) {
    if (!(error instanceof Error && error.cause instanceof FolderInUse)) throw error;
    log.warn(`${error.message} This adapter keeps its spools in a temporary folder until it ends.`);
    return privateStorage({ ...settings, dbPath: undefined, cleanupOnExit: true }, onRemoved, log);
  }
}

export async function startService(
  settings: ServiceSettings,
  pools: Pools,
  options: ServeOptions,
): Promise<Running> {
  const isShared = !options.private && !options.local;
  const log = createLog(settings.logLevel ?? (isShared ? "info" : "warn"));
  const warning = isShared && settings.databaseUrl && tlsWarning(settings.databaseUrl, process.env);
  if (warning) log.warn(warning);
  const { ingests, queries } = pools;
  // A private or local service has an adapter waiting to store a result, so its query process starts later.
  if (isShared) queries.warmUp();
  const endQueries = (): Promise<void> =>
    queries.stop(new SpoolError("SPOOLER_UNAVAILABLE", "The spool service is stopping."));
  const onRemoved: OnRemoved = (files) => queries.release(files);
  const dbPath = settings.dbPath ?? (settings.databaseUrl ? undefined : defaultDbPath());
  const { temporaryFolder } = options;
  const storage = options.private
    ? await privateStorage(
        { ...settings, temporaryFolder, cleanupOnExit: settings.cleanupOnExit ?? true },
        onRemoved,
        log,
      )
    : await openStorage({ ...settings, dbPath }, onRemoved);

  try {
    const { catalog, files } = storage;
    if (isShared) await adoptFirstTokens(catalog.tokens, settings, log);
    const tokens = !isShared && settings.token ? onlyToken(settings.token) : catalog.tokens;
    if (!isLoopback(options.host) && !(await tokens.any())) {
      throw new Error(`Listening on ${options.host} needs a token: set SPOOLER_TOKEN or SPOOLER_TOKEN_FILE.`);
    }
    const metrics = new Metrics(catalog);
    const stopping = new AbortController();
    const service: Service = {
      settings,
      catalog,
      files,
      ingests,
      queries,
      metrics,
      log,
      answers: new LRUCache({
        max: 2000,
        maxSize: REMEMBERED_CHARS,
        maxEntrySize: REMEMBERED_CHARS / 4,
        sizeCalculation: ({ chars }, key) => chars + key.length,
      }),
      ahead: new Map(),
      drafts: new Set(),
      exports: new Map(),
      identify: identifier(tokens),
      throttle: createThrottle(settings),
      activity: createActivity(catalog.activity, metrics, log, stopping.signal),
    };
    await removeStrays(service);
    const { host, port, intercepts } = options;
    const listener = await listen(createApp(service, host).fetch, host, port, intercepts);
    const sweeping = keepSweeping(service, stopping.signal);
    const { origin } = listener;
    log.info({ origin, dashboard: settings.publicUrl ?? origin, catalog: storage.place }, "listening");

    return {
      origin,
      async stop() {
        stopping.abort();
        const late = setTimeout(endQueries, QUERY_GRACE_MS);
        await Promise.all([listener.close(options.private ? 0 : GRACE_MS), sweeping]);
        clearTimeout(late);
        await endQueries();
        await service.activity.flush();
        await storage.close();
        log.info("stopped");
      },
    };
  } catch (error) {
    await storage.close();
    throw error;
  }
}
