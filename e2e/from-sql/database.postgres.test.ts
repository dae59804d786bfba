import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { connectAdapter } from "../support/adapter.js";
import { startPostgres } from "../support/postgres.js";
import { cleanups, scratchFolder } from "../support/processes.js";
import { spoolIdIn, upTo } from "./support.js";

test("500 lookups through the reference PostgreSQL server are one call", { timeout: 600_000 }, async () => {
  const folder = scratchFolder();
  const server = "@modelcontextprotocol/server-postgres@0.6.2";
  await promisify(execFile)("npm", ["install", "--prefix", folder, "--ignore-scripts", server]);
  const postgres = await startPostgres();
  cleanups.push(() => postgres.stop());
  const url = await postgres.createDatabase();
  // The keys are beyond 2^53, where neighbours are one double.
  await postgres.query(
    url,
    `CREATE TABLE accounts AS SELECT 9007199254740992 + n AS id, n * 37 % 1000 AS cents FROM generate_series(1, 2000) n;
     CREATE TABLE disputes AS SELECT 9007199254740992 + 3 * n AS account FROM generate_series(1, 500) n`,
  );
  // Its one tool only reads, but is not marked so.
  const flags = ["--from-sql", "--allow-each", "query", "--prefix", "db"];
  const db = await connectAdapter([
    "wrap",
    ...flags,
    "--",
    join(folder, "node_modules/.bin/mcp-server-postgres"),
    url,
  ]);

  const disputes = spoolIdIn(await db.call("db_query", { sql: "SELECT account FROM disputes ORDER BY 1" }));
  const from_sql = `SELECT 'SELECT cents FROM accounts WHERE id = ' || account AS sql FROM ${disputes}`;
  const { spooled_data, _spooler_meta } = (await db.json("db_query", { from_sql })).data;
  expect(_spooler_meta.calls).toEqual({ made: 500, failed: 0 });
  const { rows } = await db.json("db_spooler_sql", {
    sql: `SELECT json_group_array(cents) FROM ${spooled_data[0].spool_id}`,
  });
  expect(JSON.parse(rows[0][0])).toEqual(upTo(500).map((n) => (3 * n * 37) % 1000));
});
