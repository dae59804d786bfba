import { join } from "node:path";
import { type Setting, type SettingValues, SPOOLER_SETTINGS, wholeNumber } from "@spindl/contracts";
import { dataFolder } from "@spindl/contracts/data-folder";
import * as z from "zod";

const GB = 1024 ** 3;

/** A comma-separated list of which `read` takes each entry, or gives undefined for a bad one. */
function listOf(read: (entry: string) => string | undefined, error: string): z.ZodType<string[]> {
  const entries = (text: unknown): unknown[] =>
    String(text ?? "")
      .split(",")
      .map((entry) => entry.trim())
      .filter(Boolean)
      .map(read);
  return z.preprocess(entries, z.array(z.string({ error })));
}

const webOrigin = (entry: string): string | undefined =>
  /^https?:\/\/[^/*]+\/?$/.test(entry) ? URL.parse(entry)?.origin : undefined;
const hostName = (entry: string): string | undefined =>
  /[/*]/.test(entry) ? undefined : URL.parse(`http://${entry}`)?.hostname;

const { dbPath, cleanupOnExit, defaultTtlSeconds, querySeconds, queryBytes, token, tokenFile } =
  SPOOLER_SETTINGS;

export const SERVICE_SETTINGS = {
  dbPath: {
    ...dbPath,
    meaning: "The catalog file: catalog.db in the data folder, unless set. Spool files lie beside it.",
  },
  cleanupOnExit: {
    ...cleanupOnExit,
    meaning: "If true, what this run made is removed on exit. It has no effect on PostgreSQL.",
  },
  defaultTtlSeconds,
  querySeconds,
  queryBytes,
  token: { ...token, meaning: "An admin token to start with." },
  tokenFile: { ...tokenFile, meaning: "A file with that admin token. It is created if missing." },
  writeTokenFile: {
    variable: "SPOOLER_WRITE_TOKEN_FILE",
    schema: z.string().optional(),
    meaning: "A file that holds a write token for adapters. It is created if missing.",
  },
  databaseUrl: {
    variable: "SPOOLER_DATABASE_URL",
    schema: z
      .string()
      .regex(/^postgres(ql)?:\/\//, { error: "must be a postgres:// address" })
      .optional(),
    meaning: "PostgreSQL, for replicas of the service.",
  },
  cacheBytes: {
    variable: "SPOOLER_CACHE_BYTES",
    schema: wholeNumber(0).default(4 * GB),
    meaning: "The size of a replica's disk cache.",
  },
  publicUrl: {
    ...SPOOLER_SETTINGS.publicUrl,
    meaning: "The dashboard's address, for the log and `spindl open`.",
  },
  quotaBytes: {
    variable: "SPOOLER_QUOTA_BYTES",
    schema: wholeNumber(0).default(50 * GB),
    meaning: "Storage for each workspace. 0 sets no quota.",
  },
  rateLimit: {
    variable: "SPOOLER_RATE_LIMIT",
    schema: wholeNumber(1).default(20_000),
    meaning: "Calls a second for each caller.",
  },
  maxQueued: {
    variable: "SPOOLER_MAX_QUEUED",
    schema: wholeNumber(1).default(1000),
    meaning: "Calls that one caller may have waiting or running, with exports and subscriptions.",
  },
  allowedOrigins: {
    variable: "SPOOLER_ALLOWED_ORIGINS",
    schema: listOf(webOrigin, "must list origins such as https://app.example, with commas between"),
    meaning: "Web origins, besides the service's own, whose pages may call it.",
  },
  allowedHosts: {
    variable: "SPOOLER_ALLOWED_HOSTS",
    schema: listOf(hostName, "must list host names such as spool.example, with commas between"),
    meaning: "Host names, besides loopback, by which the service may be reached.",
  },
  idleSeconds: {
    variable: "SPOOLER_IDLE_SECONDS",
    schema: wholeNumber(1).default(1800),
    meaning: "The local service ends after this long without a request.",
  },
  logLevel: {
    variable: "SPOOLER_LOG_LEVEL",
    schema: z
      .enum(["info", "warn", "error", "silent"], { error: "must be info, warn, error or silent" })
      .optional(),
    meaning: "The least level logged: info, warn, error or silent. Only a shared service begins at info.",
  },
} satisfies Record<string, Setting>;

export type ServiceSettings = SettingValues<typeof SERVICE_SETTINGS>;

export const DEFAULT_HOST = "127.0.0.1";
export const DEFAULT_PORT = 7700;
export const DEFAULT_WORKSPACE = "default";
export const DEFAULT_TTL_SECONDS = 86_400;

export const defaultDbPath = (): string => join(dataFolder(), "catalog.db");
