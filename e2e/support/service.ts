import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { createSpoolClient } from "@spindl/contracts/client";
import { built, newFolder } from "./files.js";

/** Starts the built service on a free loopback port, in a new folder unless `env` names one. */
export async function startService(env: Record<string, string> = {}, args = ["--port", "0"]) {
  const folder = newFolder();
  const fullEnv = { ...process.env, SPOOLER_DB_PATH: join(folder, "catalog.db"), ...env };
  const child = spawn(process.execPath, [built("service.js"), "serve", ...args], { env: fullEnv });
  let log = "";
  child.stderr.on("data", (chunk) => {
    log = (log + chunk).slice(-1_000_000);
  });
  const closed = once(child, "close");
  const [url] = await Promise.race([once(createInterface(child.stdout), "line"), closed.then(() => [])]);
  const stop = async (signal: NodeJS.Signals = "SIGTERM") => {
    child.kill(signal);
    await closed;
    rmSync(folder, { recursive: true, force: true });
  };
  if (!url) {
    await stop();
    throw new Error(`The service did not start: ${log}`);
  }
  const client = createSpoolClient({ url, token: env.SPOOLER_TOKEN });
  return { url: url as string, client, child, env: fullEnv, log: () => log, stop };
}

export type Service = Awaited<ReturnType<typeof startService>>;
