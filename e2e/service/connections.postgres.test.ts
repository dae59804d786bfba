// The ways in which a service reaches PostgreSQL: through a pooler, and over TLS.
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { type Postgres, startPostgres } from "../support/postgres.js";
import { eventually, spindl } from "../support/processes.js";
import { records, serving, spool, subscribe } from "./support.js";

describe("through PgBouncer in session mode", () => {
  let postgres: Postgres;
  let pooler: Awaited<ReturnType<Postgres["startPooler"]>>;
  beforeAll(async () => {
    postgres = await startPostgres();
    pooler = await postgres.startPooler();
  });
  afterAll(async () => {
    await pooler?.stop();
    await postgres?.stop();
  });

  test("replicas share spools and events, also on connections that an earlier replica used", async () => {
    const env = { SPOOLER_DATABASE_URL: pooler.urlFor(await postgres.createDatabase()) };
    const first = await serving(env);
    const { spool_id } = await spool(first.client);
    await first.stop();

    const [one, two] = await Promise.all([serving(env), serving(env)]);
    const { events } = await subscribe(two.client);
    expect((await two.client.query({ spool_id })).results).toMatchObject(records(20));
    await one.client.delete({ spool_id });
    await eventually(() => expect(events.map(({ type }) => type)).toContain("deleted"));
  });

  test("a transaction that is left idle still has its time limit", async () => {
    const url = await postgres.createDatabase();
    const { client } = await serving({ SPOOLER_DATABASE_URL: pooler.urlFor(url) });
    const setting = "current_setting('idle_in_transaction_session_timeout')";
    await postgres.query(url, `ALTER TABLE chunks ADD time_limit TEXT DEFAULT ${setting}`);
    await spool(client);
    expect(await postgres.query(url, "SELECT DISTINCT time_limit FROM chunks")).toEqual([
      { time_limit: "15s" },
    ]);
  });

  test("a refusal by the pooler or by PostgreSQL is told in its own words", async () => {
    const url = await postgres.createDatabase();
    const refusalOf = async (SPOOLER_DATABASE_URL: string) =>
      (await spindl(["token", "list"], { SPOOLER_DATABASE_URL })).stderr;
    expect(await refusalOf(`${pooler.urlFor(url)}?statement_timeout=1000`)).toContain(
      "unsupported startup parameter: statement_timeout",
    );
    await postgres.query(url, "CREATE ROLE crowded LOGIN CONNECTION LIMIT 0");
    expect(await refusalOf(url.replace("spindl@", "crowded@"))).toContain(
      'too many connections for role "crowded"',
    );
  });
});

test("each sslmode accepts a self-signed certificate where psql does", async () => {
  const postgres = await startPostgres({ tls: true });
  onTestFinished(postgres.stop);
  const url = await postgres.createDatabase();
  const trusted = `sslrootcert=${postgres.certificate}`;
  const connect = (query: string, env = {}) =>
    spindl(["token", "list"], { SPOOLER_DATABASE_URL: url + query, ...env });
  const works = { code: 0, stderr: "" };
  const refused = (reason: RegExp) => ({ code: 1, stderr: expect.stringMatching(reason) });
  const selfSigned = refused(/^spindl: .*self.signed certificate.*sslrootcert.*\n$/);

  const cases: [query: string, env: object, outcome: object][] = [
    ["", {}, refused(/no encryption/)],
    ["?sslmode=require", {}, works],
    ["?sslmode=prefer", {}, works],
    ["?sslmode=no-verify", {}, works],
    ["", { PGSSLMODE: "require" }, works],
    [`?sslmode=verify-ca&${trusted}`, {}, works],
    ["", { PGSSLMODE: "verify-ca", PGSSLROOTCERT: postgres.certificate }, works],
    ["?sslmode=verify-ca", {}, selfSigned],
    ["?sslmode=verify-full", { PGSSLMODE: "require" }, selfSigned],
    ["?sslmode=verify-full&sslrootcert=system", {}, selfSigned],
    ["?sslrootcert=system", {}, selfSigned],
    [`?sslmode=verify-full&${trusted}`, {}, refused(/does not match/)],
  ];
  for (const [query, env, outcome] of cases) {
    expect(await connect(query, env), `${query} ${JSON.stringify(env)}`).toMatchObject(outcome);
  }
  const { client, log } = await serving({ SPOOLER_DATABASE_URL: `${url}?sslmode=require` });
  await eventually(() => expect(log()).toMatch(/"level":"warn".*sslmode=require.*sslmode=verify-full/));
  expect((await client.query({ spool_id: (await spool(client)).spool_id })).results).toMatchObject(
    records(20),
  );
});
