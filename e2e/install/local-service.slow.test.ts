import { spawnSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  readdirSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { createSpoolClient } from "@spindl/contracts/client";
import { expect, test, vi } from "vitest";
import { chosenUrl } from "../../apps/cli/src/spools/chosen-service.js";
import { connectAdapter } from "../support/adapter.js";
import { startStranger } from "../support/client.js";
import { built, repoFile } from "../support/files.js";
import { eventually, scratchFolder, stillRunning } from "../support/processes.js";
import { AWKWARD, wrapNode } from "../wrap/support.js";
import { scratchHome } from "./scratch-home.js";

const LOCAL = { SPOOLER_URL: "local" };
const user = scratchHome();
const ended = (pid: number) => eventually(async () => expect(await stillRunning([pid])).toEqual([]));
const spoolCount = async (env = {}, cli?: string) =>
  JSON.parse((await user.run(["list", "--json"], { ...LOCAL, ...env }, cli)).stdout).total_spools;

test("without SPOOLER_URL, commands turn to the local service only if the user has one", () => {
  vi.stubEnv("SPOOLER_URL", "");
  vi.stubEnv("SPINDL_DATA_FOLDER", join(user.home, "other"));
  expect(chosenUrl({})).toBe("http://127.0.0.1:7700");
  user.write("other/local/service.log", "");
  expect(chosenUrl({})).toBe("local");
  vi.unstubAllEnvs();
});

test("ten that start at once get one service, which only its user can reach", async () => {
  const runs = await Promise.all(Array.from({ length: 10 }, () => user.run(["open", "--no-browser"], LOCAL)));
  const { url, token } = user.address();
  expect(runs).toEqual(runs.map(() => ({ code: 0, stdout: `${url}/#token=${token}\n`, stderr: "" })));
  await expect(createSpoolClient({ url }).list()).rejects.toMatchObject({ code: "UNAUTHORIZED" });
  expect((await fetch(`${url}/local/stop`, { method: "POST" })).status).toBe(401);
  if (process.platform === "win32") return;
  for (const name of ["", ...readdirSync(user.data, { recursive: true, encoding: "utf8" })]) {
    expect([name, statSync(join(user.data, name)).mode & 0o077]).toEqual([name, 0]);
  }
});

test("spools outlive a stop, a crash and their adapter", async () => {
  const up = await connectAdapter(wrapNode(AWKWARD), "stdio", { env: { ...user.env, ...LOCAL } });
  const [{ spool_id }] = (await up.json("up_typed", { count: 500 })).data.spooled_data;
  expect((await user.run(["stop"])).stdout).toBe("Stopped the local service.\n");
  expect((await user.run(["stop"])).stdout).toBe("The local service is not running.\n");
  await up.call("up_typed", { count: 600 });
  process.kill(user.address().pid, "SIGKILL");
  await ended(user.address().pid);
  expect((await up.json("up_spooler_aggregate", { spool_id })).results).toEqual([{ total: 500 }]);
  await up.stop("SIGKILL");
  expect(await spoolCount()).toBe(2);
});

test("a damaged address file is written again by the running service", async () => {
  const { pid } = user.address();
  writeFileSync(user.addressFile, "{");
  expect([await spoolCount(), user.address().pid]).toEqual([2, pid]);
});

test("a stranger on the port of a stale file gets no token", async () => {
  const stale = user.address();
  await user.run(["stop"]);
  const heard: string[] = [];
  const { url } = await startStranger((request, response) => {
    heard.push(JSON.stringify([request.url, request.headers]));
    response.end("ok");
  });
  writeFileSync(user.addressFile, JSON.stringify({ ...stale, url, pid: process.pid }));
  expect(await spoolCount()).toBe(2);
  expect(heard).toEqual([expect.not.stringContaining(stale.token)]);
});

test("an upgrade replaces the service, and an older installation leaves a newer one's alone", async () => {
  const copy = scratchFolder();
  cpSync(built(""), join(copy, "dist"), { recursive: true });
  cpSync(repoFile("package.json"), join(copy, "package.json"));
  symlinkSync(repoFile("node_modules"), join(copy, "node_modules"), "junction");
  const claim = (version: string) =>
    writeFileSync(user.addressFile, JSON.stringify({ ...user.address(), version }));
  const isReplacedBy = async (cli: string) => {
    const { pid } = user.address();
    expect(await spoolCount({}, cli)).toBe(2);
    if (user.address().pid === pid) return false;
    await ended(pid);
    return true;
  };
  claim("99.0.0");
  expect(await isReplacedBy(join(copy, "dist/cli.js"))).toBe(false);
  claim("0.0.9");
  expect(await isReplacedBy(join(copy, "dist/cli.js"))).toBe(true);
  // As when npm puts another build in the same place.
  utimesSync(join(copy, "dist/service.js"), 1, 1);
  expect(await isReplacedBy(built("cli.js"))).toBe(true);
});

test("it ends when idle", async () => {
  await user.run(["stop"]);
  expect(await spoolCount({ SPOOLER_IDLE_SECONDS: "2" })).toBe(2);
  await eventually(() => expect(existsSync(user.addressFile)).toBe(false));
});

test.skipIf(process.platform === "win32")(
  "it ends when its folder is deleted, and the next starts afresh",
  async () => {
    await spoolCount();
    const { pid } = user.address();
    rmSync(user.data, { recursive: true });
    expect(await spoolCount()).toBe(0);
    await ended(pid);
    expect(await spoolCount()).toBe(0);
  },
);

test("where it cannot start, an adapter with built-in tools uses a private service", async () => {
  user.write("a-file", "");
  const env = { ...user.env, ...LOCAL, SPINDL_DATA_FOLDER: join(user.home, "a-file") };
  const up = await connectAdapter(wrapNode(AWKWARD), "stdio", { env });
  const [{ spool_id }] = (await up.json("up_typed", { count: 500 })).data.spooled_data;
  expect((await up.json("up_spooler_aggregate", { spool_id })).results).toEqual([{ total: 500 }]);
});

const canUnshare = spawnSync("unshare", ["-rmpf", "true"]).status === 0;

test.skipIf(!canUnshare)(
  "a read-only sandbox with processes of its own finds it, and cannot start it",
  async () => {
    const sandbox = 'mount --bind "$0" "$0" && mount -o remount,bind,ro "$0" && "$@"';
    const list = [process.execPath, built("cli.js"), "list", "--json"];
    const listInSandbox = () =>
      spawnSync("unshare", ["-rmpf", "sh", "-c", sandbox, user.data, ...list], {
        env: { ...process.env, ...user.env },
        encoding: "utf8",
      });
    const count = await spoolCount();
    expect(listInSandbox()).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(`"total_spools": ?${count}`),
    });
    await user.run(["stop"]);
    expect(listInSandbox()).toMatchObject({ status: 1, stderr: expect.stringContaining("is read-only") });
  },
);
