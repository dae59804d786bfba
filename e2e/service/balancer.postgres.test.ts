import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { createSpoolClient } from "@spindl/contracts/client";
import { expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { freePort, startPostgres } from "../support/postgres.js";
import { eventually, scratchFolder } from "../support/processes.js";
import { startLoad } from "./load.js";
import { serving } from "./support.js";

const repoFile = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const servicesOf = (file: string) => parse(readFileSync(repoFile(file), "utf8"), { merge: true }).services;

test("the compose override's settings and HAProxy, run as processes, outlast a replica", async () => {
  const [base, override] = ["docker-compose.yml", "docker-compose.replicas.yml"].map(servicesOf);
  const postgres = await startPostgres();
  onTestFinished(postgres.stop);
  const database = new URL(await postgres.createDatabase()).pathname;
  const volumes = scratchFolder();
  const local = (value: string) =>
    value.startsWith("/")
      ? join(volumes, value)
      : value.replace("/spindl?host=/var/run/postgresql", `${database}?${postgres.socket}`);
  const start = (name: string) => {
    const environment: Record<string, string> = { ...base[name]?.environment, ...override[name].environment };
    return serving(
      Object.fromEntries(Object.entries(environment).map(([variable, value]) => [variable, local(value)])),
    );
  };
  const [one, two] = [await start("spool"), await start("spool-2")];

  const addresses = {
    LISTEN: `127.0.0.1:${await freePort()}`,
    REPLICA_1: new URL(one.url).host,
    REPLICA_2: new URL(two.url).host,
  };
  expect(Object.keys(override.balancer.environment)).toEqual(Object.keys(addresses));
  const balancer = spawn("/usr/sbin/haproxy", ["-f", repoFile("deploy/haproxy.cfg")], {
    env: addresses,
    stdio: "ignore",
  });
  onTestFinished(() => void balancer.kill());
  const token = readFileSync(local(base.flights.environment.SPOOLER_TOKEN_FILE), "utf8");
  const client = createSpoolClient({ url: `http://${addresses.LISTEN}`, token });
  expect(await eventually(() => client.whoami())).toMatchObject({ role: "write" });

  const load = startLoad(() => client, 4);
  await eventually(() => {
    for (const replica of [one, two]) expect(replica.log()).toContain('"route":"create"');
  });
  await one.stop("SIGKILL");
  for (let step = 0; step < 10; step++) await load.progress();
  await load.verify(client);
});
