// The port on which commands look by default is fixed, so these run in a network namespace of their own.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { createSpoolClient } from "@spindl/contracts/client";
import { beforeAll, describe, expect, test } from "vitest";
import { built } from "../support/files.js";
import { cleanups, scratchFolder } from "../support/processes.js";
import { startService } from "../support/service.js";
import { scratchHome } from "./scratch-home.js";

const run = promisify(execFile);
const user = scratchHome();
const env = { ...process.env, ...user.env, PATH: `${process.env.PATH}:/usr/sbin` };
const canIsolate = await run("unshare", ["-rn", "ip", "link", "set", "lo", "up"], { env }).then(
  () => true,
  () => false,
);
const SERVED = { SPOOLER_DB_PATH: join(scratchFolder(), "catalog.db"), SPOOLER_TOKEN: "made-up" };
const ids = { local: "", served: "" };
const csvOf = (place) => `\ufeff"place"\r\n"${place}"\r\n`;

beforeAll(async () => {
  const store = async (client, place) =>
    (await client.create({ format: "records" }, JSON.stringify({ place }))).spools[0].spool_id;
  const service = await startService(SERVED);
  ids.served = await store(service.client, "served");
  await user.run(["list", "--url", "local"]);
  ids.local = await store(createSpoolClient(user.address()), "local");
  await service.stop();
});

test("export writes CSV under any name but that of another format", async () => {
  const exported = (...args) => user.run(["export", ids.local, "--url", "local", "-o", ...args]);
  for (const args of [["out.tmp"], ["report.2024-03"], ["forced.xlsx", "--format", "csv"]]) {
    expect(await exported(...args)).toMatchObject({ code: 0 });
    expect(user.read(`project/${args[0]}`)).toBe(csvOf("local"));
  }
  for (const file of ["out.PARQUET", "out.csv.gz"]) {
    expect(await exported(file)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("Cannot write a ."),
    });
    expect(existsSync(join(user.home, "project", file))).toBe(false);
  }
});

test("sql and export tell of a partial spool and of notes, on standard error", async () => {
  const records = [1, 2, 3].map((id) => JSON.stringify({ id, price: `$1,20${id}`, user: { login: "a" } }));
  const request = { format: "records", partial: "The rest is missing." } as const;
  const [{ spool_id }] = (await createSpoolClient(user.address()).create(request, records.join("\n"))).spools;
  const told = async (...args) => (await user.run([...args, "--url", "local"])).stderr.trim().split("\n");
  const partial = "Partial: The rest is missing.";
  const halves = `SELECT id / 2 FROM ${spool_id}`;
  const fraction = expect.stringMatching(/^Note: .*dropped a fraction/);
  expect(await told("sql", halves)).toEqual([partial, fraction]);
  expect(await told("export", halves)).toEqual([partial, fraction]);
  expect(await told("export", spool_id)).toEqual([partial]);
  expect(await told("export", `SELECT * FROM ${spool_id}`, "-o", "all.json")).toEqual([
    partial,
    expect.stringMatching(/^Note: Flattened or rewritten .*: price, user.login\. .*--format original/),
  ]);
  expect(await told("export", `SELECT * FROM ${ids.local}`)).toEqual([""]);
});

describe.runIf(canIsolate)("with no address, a local service and one on port 7700", () => {
  let enter: string[];
  let stopServing: () => Promise<unknown>;
  const inside = (args, more = { SPOOLER_TOKEN: SERVED.SPOOLER_TOKEN }) =>
    run("nsenter", [...enter, ...args], { env: { ...env, ...more } }).catch((failure) => failure);

  beforeAll(async () => {
    await user.run(["stop"]);
    const holder = spawn("unshare", ["-rn", "sh", "-c", "ip link set lo up && echo && exec cat"], { env });
    await once(holder.stdout, "data");
    enter = ["-t", `${holder.pid}`, "-U", "-n", "--preserve-credentials", process.execPath, built("cli.js")];
    const service = spawn("nsenter", [...enter, "serve"], { env: { ...env, ...SERVED } });
    const closed = once(service, "close");
    stopServing = () => Promise.all([closed, service.kill()]);
    cleanups.push(
      () => holder.kill(),
      stopServing,
      () => inside(["stop"]),
    );
    service.stderr.resume();
    await once(service.stdout, "data");
  });

  test.each(["local", "served"])("export and sql find the %s spool", async (place) => {
    expect((await inside(["export", ids[place]])).stdout).toBe(csvOf(place));
    expect((await inside(["sql", `SELECT place FROM ${ids[place]}`])).stdout).toBe(`place\n${place}\n`);
  });

  test("an error names the real cause", async () => {
    expect((await inside(["sql", `SELECT plaice FROM ${ids.served}`])).stderr).toContain("plaice");
    expect((await inside(["export", ids.served], {})).stderr).toContain("7700 may have it, but needs");
    expect((await inside(["export", ids.served, "--url", "local"])).stderr).toContain("There is no spool");
    await stopServing();
    expect(await inside(["export", ids.served])).toMatchObject({
      code: 1,
      stdout: "",
      stderr: expect.stringContaining(`There is no spool "${ids.served}"`),
    });
  });
});
