import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { createSpoolClient } from "@spindl/contracts/client";
import Sqlite from "better-sqlite3";
import { describe, expect, onTestFinished, test } from "vitest";
import { handOver, missingFolders } from "../../apps/spool-service/src/files/made-folders.js";
import { built } from "../support/files.js";
import { eventually, scratchFolder, spindl } from "../support/processes.js";
import { type Env, failure, newToken, records, serving, spool, storedFiles } from "./support.js";

async function expectRefusal(args: string[], env: Env, words: string) {
  const { code, stdout, stderr } = await spindl(args, {
    SPOOLER_DB_PATH: join(scratchFolder(), "catalog.db"),
    ...env,
  });
  expect({ code, stdout, lines: stderr.split("\n") }).toEqual({
    code: 1,
    stdout: "",
    lines: [expect.stringContaining(words), ""],
  });
  expect(stderr).toMatch(/^spindl: /);
}

const SERVE = ["serve", "--port", "0"];

describe("one clear line and a non-zero exit", () => {
  test.each<[string[], Env, string]>([
    [["serve", "--prot", "1"], {}, "unknown option '--prot'"],
    [["serve", "--port", "http"], {}, "A port is a number"],
    [[...SERVE, "--host", "0.0.0.0"], {}, "Listening on 0.0.0.0 needs a token"],
    [SERVE, { SPOOLER_DEFAULT_TTL_SECONDS: "soon" }, "SPOOLER_DEFAULT_TTL_SECONDS must be a whole number"],
    [SERVE, { SPOOLER_ALLOWED_ORIGINS: "*" }, "SPOOLER_ALLOWED_ORIGINS must list origins"],
    [["token", "create", "--name", "a", "--role", "root"], {}, "Allowed choices are read, write, admin"],
    [["token", "revoke", "nobody"], {}, 'No active token is named "nobody"'],
  ])("for %j with %j", expectRefusal);

  test("for a taken port, and for a second service on one folder, which leaves the first working", async () => {
    const first = await serving();
    const { spool_id } = await spool(first.client);
    await expectRefusal(["serve", "--port", new URL(first.url).port], {}, "it is in use");
    const same = { SPOOLER_DB_PATH: first.env.SPOOLER_DB_PATH, SPOOLER_CLEANUP_ON_EXIT: "true" };
    await expectRefusal(SERVE, same, "another spool service is using it");
    expect((await first.client.query({ spool_id })).results).toMatchObject(records(20));
  });

  test.each([
    ["CREATE TABLE spindl (version, link_key); INSERT INTO spindl VALUES (99, '')", "its format is 99"],
    ["CREATE TABLE invoices (id)", "another program's database"],
  ])("for a catalog made by `%s`, which it keeps", async (statements, words) => {
    const folder = scratchFolder();
    const path = join(folder, "other.db");
    new Sqlite(path).exec(statements).close();
    const tables = () => {
      const database = new Sqlite(path);
      const schema = database.prepare("SELECT sql FROM sqlite_schema").pluck().all();
      database.close();
      return schema;
    };
    await expectRefusal(SERVE, { SPOOLER_DB_PATH: path, SPOOLER_CLEANUP_ON_EXIT: "true" }, words);
    expect(readdirSync(folder)).toEqual(["other.db"]);
    expect(tables()).toEqual([statements.split(";")[0]]);
  });
});

describe("tokens", () => {
  test("the first token closes an open service while it runs, and revoking it does not reopen it", async () => {
    const { client, url, env } = await serving();
    expect(await client.whoami()).toEqual({ name: null, role: "admin", workspace: "default" });
    const { path } = await client.link({ spool_id: (await spool(client)).spool_id });
    const token = await newToken(env, "ci", "read");
    expect(await failure(client.list())).toMatchObject({ code: "UNAUTHORIZED" });
    expect((await fetch(url + path)).status).toBe(401);
    expect((await createSpoolClient({ url, token }).list()).total_spools).toBe(1);
    await expectRefusal(
      ["token", "create", "--name", "ci", "--role", "read"],
      env,
      'A token named "ci" exists',
    );
    await spindl(["token", "revoke", "ci"], env);
    expect(await failure(client.list())).toMatchObject({ code: "UNAUTHORIZED" });
  });

  test("missing token files are made, a new secret replaces the old, and files are the owner's only", async () => {
    const folder = scratchFolder();
    const [admin, write] = [join(folder, "data/admin"), join(folder, "shared/write")];
    const env = {
      SPOOLER_DB_PATH: join(folder, "data/catalog.db"),
      SPOOLER_TOKEN_FILE: admin,
      SPOOLER_WRITE_TOKEN_FILE: write,
    };
    const first = await serving(env);
    const [adminToken = "", writeToken = ""] = [admin, write].map((file) =>
      readFileSync(file, "utf8").trim(),
    );
    await spool(createSpoolClient({ url: first.url, token: writeToken }));
    expect(await createSpoolClient({ url: first.url, token: adminToken }).whoami()).toMatchObject({
      role: "admin",
    });
    for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" })) {
      const stats = statSync(join(folder, name));
      expect([name, stats.mode & 0o077]).toEqual([name, 0]);
      if (stats.isFile() && name.includes("catalog"))
        expect(readFileSync(join(folder, name)).includes(adminToken)).toBe(false);
    }
    await first.stop();

    writeFileSync(admin, "a-new-secret\r\n");
    const { url } = await serving(env);
    expect(await createSpoolClient({ url, token: writeToken }).whoami()).toMatchObject({ role: "write" });
    expect(await createSpoolClient({ url, token: "a-new-secret" }).whoami()).toMatchObject({ role: "admin" });
    expect(await failure(createSpoolClient({ url, token: adminToken }).whoami())).toMatchObject({
      code: "UNAUTHORIZED",
    });
  });

  test("a start with a token that was replaced says that it stays revoked", async () => {
    const SPOOLER_DB_PATH = join(scratchFolder(), "catalog.db");
    const warned = [];
    for (const SPOOLER_TOKEN of ["one", "two", "one"]) {
      const { stop, log } = await serving({ SPOOLER_DB_PATH, SPOOLER_TOKEN });
      await stop();
      warned.push(log().includes("The admin token in the settings was revoked"));
    }
    expect(warned).toEqual([false, false, true]);
  });
});

test("on SIGTERM an upload under way is finished and kept", async () => {
  const env = { SPOOLER_DB_PATH: join(scratchFolder(), "catalog.db") };
  const first = await serving(env);
  async function* slowly() {
    yield Buffer.from('{"id":1}\n');
    await eventually(() => expect(storedFiles(first)).toHaveLength(1));
    first.child.kill("SIGTERM");
    await eventually(() => expect(fetch(`${first.url}/healthz`)).rejects.toThrow());
    yield Buffer.from('{"id":2}\n');
  }
  const [{ spools }, [code]] = await Promise.all([
    first.client.create({ format: "records" }, slowly()),
    once(first.child, "close"),
  ]);
  expect(code).toBe(0);
  const { client } = await serving(env);
  expect((await client.query({ spool_id: spools[0]?.spool_id ?? "" })).results).toMatchObject([
    { id: 1 },
    { id: 2 },
  ]);
});

test("a log that nobody reads stalls neither calls nor shutdown", async () => {
  const { child, url } = await serving();
  child.stderr.pause();
  const client = createSpoolClient({ url, via: "v".repeat(1900) });
  for (let call = 0; call < 400; call++) await client.whoami();
  child.kill();
  expect(await once(child, "exit")).toEqual([0, null]);
  child.stderr.resume();
});

describe("a private service", () => {
  async function startPrivate(env: Env) {
    const token = String(Math.random());
    const child = spawn(process.execPath, [built("service.js"), ...SERVE, "--private"], {
      env: { ...process.env, SPOOLER_TOKEN: token, ...env },
    });
    onTestFinished(() => void child.kill("SIGKILL"));
    let log = "";
    child.stderr.on("data", (chunk) => {
      log += chunk;
    });
    const closed = once(child, "close");
    const [url] = await once(createInterface(child.stdout), "line");
    const client = createSpoolClient({ url, token });
    await spool(client);
    return { child, url, client, closed, log: () => log };
  }

  test.each(["its input closes", "SIGINT", "SIGHUP"] as const)("leaves nothing when %s", async (cause) => {
    const TMPDIR = scratchFolder();
    const shared = { SPOOLER_TOKEN_FILE: join(TMPDIR, "token"), SPOOLER_DATABASE_URL: "postgres://" };
    const { child, url, closed, log } = await startPrivate({ TMPDIR, ...shared });
    expect(await failure(createSpoolClient({ url, token: "another" }).list())).toMatchObject({
      code: "UNAUTHORIZED",
    });
    expect(readdirSync(TMPDIR)).toHaveLength(1);
    // As when a whole process group is signalled: the adapter's ends of the pipes go as well.
    if (cause !== "its input closes") child.kill(cause);
    for (const pipe of [child.stdin, child.stdout]) pipe.destroy();
    expect(await closed).toEqual([0, null]);
    expect([readdirSync(TMPDIR), log()]).toEqual([[], ""]);
  });

  test("does not disturb another that has the same SPOOLER_DB_PATH", async () => {
    const folder = scratchFolder();
    const env = { TMPDIR: folder, SPOOLER_DB_PATH: join(folder, "new/deep/catalog.db") };
    const both = await Promise.all([startPrivate(env), startPrivate(env)]);
    for (const { child, client, closed } of both) {
      const { spools } = await client.list();
      expect(spools).toHaveLength(1);
      expect((await client.query({ spool_id: spools[0]?.spool_id ?? "" })).results).toHaveLength(20);
      child.stdin.end();
      await closed;
    }
    expect(both.filter(({ log }) => log().includes("temporary folder"))).toHaveLength(1);
    expect(readdirSync(folder)).toEqual([]);
  });

  test("removes the folders that another made before it lost the lock", async () => {
    const folder = scratchFolder();
    const spools = join(folder, "new/deep/catalog.db.spools");
    const made = missingFolders(spools);
    mkdirSync(spools, { recursive: true });
    const { child, closed } = await startPrivate({ SPOOLER_DB_PATH: join(folder, "new/deep/catalog.db") });
    await handOver(made, spools);
    child.stdin.end();
    await closed;
    expect(readdirSync(folder)).toEqual([]);
  });

  test("removes only its own spools from a catalog that it found, and leaves no token there", async () => {
    const env = { SPOOLER_DB_PATH: join(scratchFolder(), "catalog.db") };
    const before = await serving(env);
    const { spool_id } = await spool(before.client);
    await before.stop();
    const { child, closed } = await startPrivate(env);
    child.stdin.end();
    await closed;
    expect(storedFiles(before)).toHaveLength(2);
    expect(await (await serving(env)).client.list()).toMatchObject({
      total_spools: 1,
      spools: [{ spool_id }],
    });
  });
});
