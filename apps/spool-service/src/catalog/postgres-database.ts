import { messageOf, SpoolError } from "@spindl/contracts";
import pg from "pg";
import { codeOf, explain } from "../failures.js";
import { withPsqlSslMode } from "./postgres-ssl.js";
import { migrate } from "./schema.js";
import { type Database, type Run, type Sql, sql } from "./sql.js";

const CHANNEL = "spindl_events";
const MIGRATION_LOCK = 0x5350494e;
const RECONNECT_MS = 1000;
/** A replica that hangs must not keep a workspace locked. PgBouncer would refuse this as a start-up parameter. */
const BEGIN = "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '15s'";

/** SQLSTATE classes worth a retry: lost connections, transaction conflicts, exhausted resources and shutdowns. */
const PASSING_STATE = /^(08|25|40|53|57)/;
const UNKNOWN_ISSUER = /SELF_SIGNED_CERT|UNABLE_TO_GET_ISSUER|UNABLE_TO_VERIFY_LEAF/;

function reasonFor(cause: unknown): string {
  const [code, message] = [codeOf(cause), messageOf(cause)];
  if (cause instanceof pg.DatabaseError) return `${code}: ${message}`;
  if (UNKNOWN_ISSUER.test(code)) return `${message}; name its issuer's certificate with sslrootcert`;
  return code.includes("CERT") ? message : code || message;
}

function failure(cause: unknown): never {
  if (explain(cause) !== cause) throw explain(cause);
  if (cause instanceof pg.DatabaseError && !PASSING_STATE.test(codeOf(cause))) throw cause;
  const message = `PostgreSQL is unavailable (${reasonFor(cause)})`;
  throw new SpoolError("SPOOLER_UNAVAILABLE", message, { retry_after_seconds: 1 }, { cause });
}

function numbered({ text, values }: Sql): pg.QueryConfig {
  let count = 0;
  return { text: text.replaceAll("?", () => `$${++count}`), values };
}

function connect(url: string): pg.Pool {
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.INT8, Number);
  types.setTypeParser(pg.types.builtins.NUMERIC, Number);
  const pool = new pg.Pool({
    connectionString: withPsqlSslMode(url, process.env),
    application_name: "spindl",
    types,
    max: 8,
    keepAlive: true,
    connectionTimeoutMillis: 5000,
    query_timeout: 15_000,
  });
  // A broken connection fails its own query, if it has one, and the pool replaces it.
  const ignore = (): void => undefined;
  return pool.on("error", ignore).on("connect", (client) => client.on("error", ignore));
}

export async function openPostgres(url: string): Promise<Database> {
  // Two pools, so that reads never wait behind transactions that wait for a lock.
  const [readers, writers] = [connect(url), connect(url)];
  const prepared = new Map<string, string>();
  let closed = false;

  const read: Run = async (statement) => {
    const name = prepared.get(statement.text) ?? `read${prepared.size}`;
    prepared.set(statement.text, name);
    return (await readers.query({ ...numbered(statement), name }).catch(failure)).rows;
  };

  const write: Database["write"] = async (work) => {
    const client = await writers.connect().catch(failure);
    const run: Run = async (statement) => (await client.query(numbered(statement)).catch(failure)).rows;
    try {
      await client.query(BEGIN).catch(failure);
      const result = await work(run);
      await run(sql`COMMIT`);
      client.release();
      return result;
    } catch (error) {
      // Ending the connection rolls back, whatever state it is in.
      client.release(true);
      throw error;
    }
  };

  let listening: pg.Client | undefined;
  function listen(listener: (workspace: string) => void): void {
    if (closed) return;
    const client = new pg.Client(readers.options);
    listening = client;
    const drop = (): Promise<void> => client.end();
    client.on("notification", ({ payload }) => listener(payload ?? "")).on("error", drop);
    client.once("end", () => setTimeout(listen, RECONNECT_MS, listener).unref());
    client
      .connect()
      .then(() => client.query(`LISTEN ${CHANNEL}`))
      .catch(drop);
  }

  await write(async (run) => {
    await run(sql`SELECT pg_advisory_xact_lock(${MIGRATION_LOCK})`);
    await migrate(run);
    // Only PostgreSQL holds files. They are stored as they are, since compressing them costs more than it saves.
    const [files] = await run<{ found: string | null }>(sql`SELECT to_regclass('chunks') AS found`);
    if (files?.found) return;
    await run(sql`CREATE TABLE chunks (
      result_id TEXT NOT NULL, part TEXT NOT NULL, start BIGINT NOT NULL, size BIGINT NOT NULL,
      stored_at TIMESTAMPTZ NOT NULL DEFAULT now(), data BYTEA NOT NULL, PRIMARY KEY (result_id, part, start))`);
    await run(sql`ALTER TABLE chunks ALTER data SET STORAGE EXTERNAL`);
  });

  return {
    read,
    write,
    notify: async (workspace) => void (await read(sql`SELECT pg_notify(${CHANNEL}, ${workspace})`)),
    listen,
    async close() {
      closed = true;
      await Promise.all([readers.end(), writers.end(), listening?.end()]);
    },
  };
}
