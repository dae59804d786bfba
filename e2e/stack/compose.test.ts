// A quick check that needs only Node: each service's own command and environment start as a process, with its
// volumes as folders and its addresses on loopback. The real containers run in e2e/containers/.
import { execFile } from "node:child_process";
import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { createSpoolClient } from "@spindl/contracts/client";
import { expect, test } from "vitest";
import { connectUrl } from "../support/adapter.js";
import { servicesOf } from "../support/compose.js";
import { flights } from "../support/data-sets.js";
import { built, repoFile } from "../support/files.js";
import { scratchFolder, startListener } from "../support/processes.js";

const services = servicesOf("docker-compose.yml");
const volumes = scratchFolder();

function start(name: string, spoolUrl?: string) {
  const { command, environment, volumes: mounts } = services[name];
  const local = (value: string) => {
    if (value === "http://spool:7700") return spoolUrl;
    if (!value.startsWith("/")) return value;
    const [volume, folder] = mounts
      .map((mount) => mount.split(":"))
      .find(([, at]) => value.startsWith(`${at}/`));
    mkdirSync(join(volumes, volume), { recursive: true });
    return value.replace(folder, join(volumes, volume));
  };
  const [program, ...args] = command
    .replace("0.0.0.0", "127.0.0.1")
    .replace(/--port \d+/, "--port 0")
    .split(" ");
  expect(program).toBe("spindl");
  const env = Object.fromEntries(
    Object.entries(environment).map(([variable, value]) => [variable, local(value)]),
  );
  return startListener([built("cli.js"), ...args], env);
}

test("each service publishes the port that it listens on, on loopback only", () => {
  for (const { command, ports } of Object.values(services)) {
    const [, port] = /--host 0\.0\.0\.0 --port (\d+)/.exec(command);
    expect(ports).toEqual([`127.0.0.1:${port}:${port}`]);
  }
});

test("the services start from empty volumes, share a spool, and keep it over a restart", async () => {
  const spool = await start("spool");
  const [, , ...check] = services.spool.healthcheck.test;
  const checkHealth = () =>
    promisify(execFile)(
      process.execPath,
      check.map((arg) => arg.replace("http://127.0.0.1:7700", spool.url).replace("/app/", repoFile(""))),
    );
  await checkHealth();

  const [one, other] = await Promise.all(
    ["flights", "airports"].map(async (name) => connectUrl((await start(name, spool.url)).url)),
  );
  const [{ spool_id }] = (await one.json("flights_list_flights")).data.spooled_data;
  const { results } = await other.json("airports_spooler_aggregate", {
    spool_id,
    aggregates: [{ function: "sum", column: "delay" }],
  });
  expect(results).toEqual([{ sum_delay: flights.records().reduce((sum, { delay }) => sum + delay, 0) }]);

  const holder = (url: string, file: string) =>
    createSpoolClient({ url, token: readFileSync(join(volumes, file), "utf8").trim() });
  await expect(createSpoolClient({ url: spool.url }).list({})).rejects.toMatchObject({
    code: "UNAUTHORIZED",
  });
  expect(await holder(spool.url, "tokens/write-token").whoami()).toMatchObject({ role: "write" });

  await spool.stop();
  await expect(checkHealth()).rejects.toMatchObject({ code: 1 });
  const again = await start("spool");
  expect(await holder(again.url, "spools/admin-token").describe({ spool_id })).toMatchObject({
    total_records: 20_000,
  });
});
