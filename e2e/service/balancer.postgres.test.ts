import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createSpoolClient } from "@spindl/contracts/client";
import { expect, onTestFinished, test } from "vitest";
import { servicesOf } from "../support/compose.js";
import { repoFile } from "../support/files.js";
import { freePort, startPostgres } from "../support/postgres.js";
import { eventually, scratchFolder, spindl } from "../support/processes.js";
import { startLoad } from "./load.js";
import { failure, serving, spool, textOf } from "./support.js";

/** The compose override's settings and HAProxy, run as processes. */
async function startStack() {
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
  const url = `http://${addresses.LISTEN}`;
  const client = createSpoolClient({ url, token });
  expect(await eventually(() => client.whoami())).toMatchObject({ role: "write" });
  return { one, two, url, token, client };
}

test("a request with 1,000 ids passes the balancer, from the client and from the command", async () => {
  const { client, url, token } = await startStack();
  const rows = Array.from({ length: 3000 }, (_, n) => ({ id: randomUUID(), n }));
  const { spool_id } = await spool(client, rows);
  const wanted = rows.filter(({ n }) => n % 3 === 0);
  const ids = wanted.map(({ id }) => id);
  const filters = [{ column: "id", operator: "in" as const, value: ids }];
  const sql = `SELECT id, n FROM ${spool_id} WHERE id IN ('${ids.join("','")}')`;

  expect((await client.aggregate({ spool_id, filters })).results).toEqual([{ total: 1000 }]);
  for (const request of [{ spool_id, filters }, { sql }]) {
    expect(JSON.parse(await textOf(client.export({ ...request, format: "json" })))).toEqual(wanted);
  }
  const command = await spindl(
    ["export", spool_id, "--format", "json", "--query", JSON.stringify({ filters })],
    {
      SPOOLER_URL: url,
      SPOOLER_TOKEN: token,
    },
  );
  expect(JSON.parse(command.stdout)).toEqual(wanted);
  expect(await failure(client.link({ spool_id, filters }))).toMatchObject({ limit: "link_length" });
});

test("the stack outlasts a replica", async () => {
  const { one, two, client } = await startStack();
  const load = startLoad(() => client, 4);
  await eventually(() => {
    for (const replica of [one, two]) expect(replica.log()).toContain('"route":"create"');
  });
  await one.stop("SIGKILL");
  for (let step = 0; step < 10; step++) await load.progress();
  await load.verify(client);
});
