// Both compose files, unchanged, asked through their published ports. Each test builds on those before it.
import { chmodSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createSpoolClient } from "@spindl/contracts/client";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { startLoad } from "../service/load.js";
import { launchBrowser } from "../support/browser.js";
import { airports, flights } from "../support/data-sets.js";
import { readDoc } from "../support/docs.js";
import { eventually, scratchFolder } from "../support/processes.js";
import { type Stack, stackOf } from "./stack.js";

vi.setConfig({ testTimeout: 300_000, hookTimeout: 300_000 });

/** The config from the manual, beside a server that knows nothing of spindl and reports its key. */
function teamsFolder() {
  const server = `
    import { createInterface } from "node:readline";
    const tickets = Array.from({ length: 500 }, (_, id) => ({ id, key: process.env.TICKETS_KEY }));
    const results = {
      initialize: { protocolVersion: "2025-06-18", capabilities: { tools: {} }, serverInfo: { name: "t", version: "1" } },
      "tools/list": { tools: [{ name: "list", inputSchema: { type: "object" } }] },
      "tools/call": { content: [{ type: "text", text: JSON.stringify(tickets) }] },
    };
    for await (const line of createInterface(process.stdin)) {
      const { id, method } = JSON.parse(line);
      const answer = results[method] ? { result: results[method] } : { error: { code: -32601, message: "Unknown" } };
      if (id !== undefined) console.log(JSON.stringify({ jsonrpc: "2.0", id, ...answer }));
    }`;
  const [, config = ""] = /```json\n(\{\s+"mcpServers".*?)```/s.exec(readDoc("docs/guide/share.md")) ?? [];
  const folder = scratchFolder();
  chmodSync(folder, 0o755);
  const files = { "servers.json": config, "tickets.mjs": server, ".env": "TICKETS_KEY=sesame\n" };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text, { mode: 0o644 });
  return folder;
}

function delaysByState() {
  const states = new Map(airports.records().map(({ iata, state }) => [iata, state]));
  const sums = new Map<string, number>();
  for (const { origin, delay } of flights.records()) {
    const state = states.get(origin);
    if (state) sums.set(state, (sums.get(state) ?? 0) + delay);
  }
  return [...sums].sort(([a], [b]) => (a < b ? -1 : 1)).map(([state, delay]) => ({ state, delay }));
}

/** What holds for both files. `ownTool` is a tool of the mounted config, whose result has 500 rows. */
function testStack(stack: Stack, ownTool: { name: string; args: object; lastRow: object }) {
  const { serviceUrl } = stack;
  let sql: string;
  beforeAll(stack.up);
  afterAll(() => stack.compose("down", "--volumes"));

  test("containers are healthy and confined, and spindl's share one image", async () => {
    const containers = await stack.containers();
    const own = Object.entries(containers).filter(([name]) => !["postgres", "balancer"].includes(name));
    expect(new Set(own.map(([, { Image }]) => Image)).size).toBe(1);
    for (const [name, { State }] of own) expect([name, State.Health.Status]).toEqual([name, "healthy"]);
    for (const name of Object.keys(containers)) {
      const facts = await stack.exec(name, "cat /proc/1/status /proc/mounts");
      expect(facts, name).toMatch(/^Uid:\s+[1-9]/m);
      expect(facts, name).toMatch(/^CapBnd:\s+0+$/m);
      expect(facts, name).toMatch(/^\S+ \/ \S+ ro\b/m);
    }
  });

  test("an adapter can still install and run a program in its home, as npx does", async () => {
    const line = "cd && printf '#!/bin/sh\\necho ran' >tool && chmod +x tool && ./tool";
    for (const name of ["flights", "servers"]) expect(await stack.exec(name, line)).toBe("ran");
  });

  test("one adapter joins its spool with another's, and the saved file's link opens on the host", async () => {
    const [one, other] = await Promise.all([stack.flights(), stack.airports()]);
    const [trips] = (await one.json("flights_list_flights")).data.spooled_data;
    const [places] = (await other.json("airports_list_airports")).data.spooled_data;
    sql = `SELECT state, sum(delay) AS delay FROM ${trips.spool_id} JOIN ${places.spool_id} ON origin = iata
      GROUP BY state ORDER BY state`;
    const { url } = await other.json("airports_spooler_save", { sql, as: "json" });
    expect(new URL(url).origin).toBe(serviceUrl);
    expect(await (await fetch(url)).json()).toEqual(delaysByState());
  });

  test("the tRPC client needs a token, and the adapters' is not the admin's", async () => {
    await expect(createSpoolClient({ url: serviceUrl }).list()).rejects.toMatchObject({
      code: "UNAUTHORIZED",
    });
    const token = await stack.exec("flights", "cat /tokens/*");
    expect(await createSpoolClient({ url: serviceUrl, token }).whoami()).toMatchObject({ role: "write" });
    expect((await (await stack.admin()).sql({ sql, limit: 100 })).rows).toEqual(
      delaysByState().map(Object.values),
    );
  });

  test("the mounted servers need their token, and spool to the shared service", async () => {
    await expect(stack.servers("a-wrong-token")).rejects.toMatchObject({ code: 401 });
    const servers = await stack.servers(await stack.serversToken());
    const [{ spool_id }] = (await servers.json(ownTool.name, ownTool.args)).data.spooled_data;
    const { results } = await (await stack.admin()).query({ spool_id, offset: 499 });
    expect(results).toMatchObject([ownTool.lastRow]);
  });

  test("the dashboard opens at the address that is printed, and stop is prompt while it is open", async () => {
    expect(await stack.compose("logs", "spool")).toContain(`"dashboard":"${serviceUrl}"`);
    const address = await stack.exec("spool", "spindl open --no-browser");
    expect(new URL(address).origin).toBe(serviceUrl);
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.goto(address, { timeout: 120_000 });
    await page.getByText("list_airports").first().waitFor({ timeout: 120_000 });

    // The engine kills what has not ended within its ten seconds, which then has the code 137.
    await stack.compose("stop");
    for (const [name, { State }] of Object.entries(await stack.containers())) {
      expect([name, State.Running, State.ExitCode]).toEqual([name, false, 0]);
    }
  });

  test("spools, tokens and links survive down and up", async () => {
    await stack.up();
    const [admin, token] = await Promise.all([stack.admin(), stack.serversToken()]);
    const { path } = await eventually(() => admin.link({ sql, format: "json" }));
    await stack.compose("down");
    await stack.up();
    expect((await eventually(() => admin.sql({ sql, limit: 100 }))).rows).toEqual(
      delaysByState().map(Object.values),
    );
    expect(await (await fetch(serviceUrl + path)).json()).toEqual(delaysByState());
    expect(await (await stack.servers(token)).names()).toContain(ownTool.name);
    expect(await (await stack.flights()).json("flights_spooler_sql", { sql })).toMatchObject({
      success: true,
    });
  });
}

describe("one service, with the example config", () => {
  testStack(stackOf(["docker-compose.yml"], "http://127.0.0.1:7700"), {
    name: "example_secops_list_devices",
    args: { limit: 500 },
    lastRow: { hostname: "host-499" },
  });
});

describe("replicas, with a team's config", () => {
  const files = ["docker-compose.yml", "docker-compose.replicas.yml"];
  const stack = stackOf(files, "http://127.0.0.1:7701", teamsFolder());
  testStack(stack, { name: "tickets_list", args: {}, lastRow: { key: "sesame" } });

  test("a replica is killed under load, and nothing that was acknowledged is lost", async () => {
    const token = await stack.exec("spool", "spindl token create --name load --role write --workspace load");
    const client = createSpoolClient({ url: stack.serviceUrl, token });
    const load = startLoad(() => client, 4);
    for (const replica of ["spool", "spool-2"]) {
      await eventually(async () =>
        expect(await stack.compose("logs", replica)).toContain('"route":"create"'),
      );
    }
    await stack.compose("kill", "--signal", "SIGKILL", "spool");
    for (let step = 0; step < 10; step++) await load.progress();
    expect((await stack.containers()).spool.State).toMatchObject({ Running: false, ExitCode: 137 });
    expect((await load.verify(client)).length).toBeGreaterThan(0);
  });
});
