import { execFile } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { SpoolError, SpoolEvent } from "@spindl/contracts";
import type { CreateRequest, EventsRequest, SpoolClient } from "@spindl/contracts/client";
import { expect, onTestFinished, vi } from "vitest";
import { built, startService } from "../support/service.js";

export type Env = Record<string, string | undefined>;
export type Service = Awaited<ReturnType<typeof startService>>;

export const until = <Value>(check: () => Value | Promise<Value>) =>
  vi.waitFor(check, { timeout: 60_000, interval: 25 });

/** A folder that goes when the test ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "spindl-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A service that stops when the test ends. */
export async function serving(...args: Parameters<typeof startService>) {
  const service = await startService(...args);
  onTestFinished(() => service.stop());
  return service;
}

export function command(args: string[], env: Env = {}) {
  return new Promise<{ code: unknown; stdout: string; stderr: string }>((resolve) => {
    const options = { env: { ...process.env, ...env }, maxBuffer: 1e8, timeout: 60_000 };
    execFile(process.execPath, [built("service.js"), ...args], options, (error, stdout, stderr) =>
      resolve({ code: error ? error.code : 0, stdout, stderr }),
    );
  });
}

export async function newToken(env: Env, name: string, role: string, workspace = "default") {
  const made = await command(
    ["token", "create", "--name", name, "--role", role, "--workspace", workspace],
    env,
  );
  expect(made).toEqual({ code: 0, stdout: expect.stringMatching(/^spindl_\S{43}\n$/), stderr: "" });
  return made.stdout.trim();
}

/** Records that differ with the seed, so that an answer from the wrong spool shows. */
export const records = (count: number, seed = 0) =>
  Array.from({ length: count }, (_, id) => ({
    id,
    kind: `k${(id + seed) % 5}`,
    value: (id * 31 + seed * 7) % 1009,
  }));

export async function spool(client: SpoolClient, data: unknown = records(30), request: CreateRequest = {}) {
  const { spools } = await client.create(request, typeof data === "string" ? data : JSON.stringify(data));
  if (!spools[0]) throw new Error("Nothing was spooled.");
  return spools[0];
}

export const failure = (promise: Promise<unknown>) =>
  promise.then(
    (value): never => expect.unreachable(`It succeeded with ${JSON.stringify(value)?.slice(0, 200)}`),
    (error: SpoolError) => error.toJSON(),
  );

export async function textOf(chunks: AsyncIterable<Uint8Array>) {
  const all = [];
  for await (const chunk of chunks) all.push(chunk);
  return Buffer.concat(all).toString();
}

/** The names in a service's folder of spools or in its cache, but for the lock. */
export const storedFiles = ({ env }: Pick<Service, "env">) =>
  readdirSync(`${env.SPOOLER_DB_PATH}.${"SPOOLER_DATABASE_URL" in env ? "cache" : "spools"}`).filter(
    (name) => name !== "lock",
  );

/** Collects events until the test ends. It resolves once the subscription is live. */
export async function subscribe(client: SpoolClient, request: EventsRequest = {}) {
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  const events: SpoolEvent[] = [];
  let ended!: Promise<unknown>;
  await new Promise((onConnection, reject) => {
    const follow = async () => {
      for await (const event of client.events(request, { signal: stop.signal, onConnection }))
        events.push(event);
    };
    ended = follow();
    ended.catch(reject);
  });
  return { events, ended };
}
