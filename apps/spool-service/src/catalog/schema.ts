import { randomBytes } from "node:crypto";
import { type Run, sql } from "./sql.js";

// One schema for SQLite and PostgreSQL. Times are epoch milliseconds, and an owner of '' means shared.
// Callers' text is stored as JSON, since PostgreSQL's text holds neither NUL nor a lone surrogate.
const MIGRATIONS = [
  `CREATE TABLE workspaces (workspace TEXT PRIMARY KEY, clock BIGINT NOT NULL);
  CREATE TABLE tokens (
    id TEXT PRIMARY KEY, hash TEXT NOT NULL UNIQUE, name TEXT NOT NULL, role TEXT NOT NULL,
    workspace TEXT NOT NULL, created_at BIGINT NOT NULL, revoked_at BIGINT);
  CREATE UNIQUE INDEX tokens_by_name ON tokens (name) WHERE revoked_at IS NULL;
  CREATE TABLE results (
    result_id TEXT PRIMARY KEY, bytes BIGINT NOT NULL, replay_key TEXT, reply TEXT);
  CREATE INDEX results_by_key ON results (replay_key);
  CREATE TABLE spools (
    spool_id TEXT PRIMARY KEY, result_id TEXT NOT NULL, table_index INTEGER NOT NULL, tick BIGINT NOT NULL,
    workspace TEXT NOT NULL, owner TEXT NOT NULL, server TEXT NOT NULL, tool TEXT NOT NULL,
    records BIGINT NOT NULL, expires_at BIGINT, info TEXT NOT NULL);
  CREATE INDEX spools_by_age ON spools (workspace, tick);
  CREATE INDEX spools_by_expiry ON spools (expires_at);
  CREATE INDEX spools_by_result ON spools (result_id);
  CREATE TABLE expired_spools (
    spool_id TEXT PRIMARY KEY, workspace TEXT NOT NULL, owner TEXT NOT NULL,
    expires_at BIGINT NOT NULL, info TEXT NOT NULL);
  CREATE INDEX expired_spools_by_expiry ON expired_spools (expires_at);
  CREATE TABLE totals (
    workspace TEXT NOT NULL, source TEXT NOT NULL, owner TEXT NOT NULL, server TEXT NOT NULL,
    tool TEXT NOT NULL, spools BIGINT NOT NULL, records BIGINT NOT NULL, bytes BIGINT NOT NULL,
    PRIMARY KEY (workspace, source));
  CREATE TABLE events (
    workspace TEXT NOT NULL, tick BIGINT NOT NULL, owner TEXT NOT NULL, plain_query INTEGER NOT NULL,
    event TEXT NOT NULL, PRIMARY KEY (workspace, tick));
  CREATE TABLE hours (
    workspace TEXT NOT NULL, hour BIGINT NOT NULL, owner TEXT NOT NULL, spools BIGINT NOT NULL,
    queries BIGINT NOT NULL, tokens_saved BIGINT NOT NULL, PRIMARY KEY (workspace, hour, owner))`,
];

/** Brings the catalog to this version. The caller holds a transaction that shuts out other migrations. */
export async function migrate(run: Run): Promise<void> {
  await run(sql`CREATE TABLE IF NOT EXISTS spindl (version INTEGER NOT NULL, link_key TEXT NOT NULL)`);
  const [found] = await run<{ version: number }>(sql`SELECT version FROM spindl`);
  if (!found) await run(sql`INSERT INTO spindl VALUES (0, ${randomBytes(32).toString("hex")})`);
  const version = found?.version ?? 0;
  if (version === MIGRATIONS.length) return;
  if (version > MIGRATIONS.length) {
    throw new Error(
      `its format is ${version}, and this spindl reads up to ${MIGRATIONS.length}; upgrade spindl`,
    );
  }
  for (const text of MIGRATIONS.slice(version).flatMap((migration) => migration.split(";"))) {
    await run({ text, values: [] });
  }
  await run(sql`UPDATE spindl SET version = ${MIGRATIONS.length}`);
}
