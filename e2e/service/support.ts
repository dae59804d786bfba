import { readdirSync } from "node:fs";
import type { SpoolError, SpoolEvent } from "@spindl/contracts";
import type { CreateRequest, EventsRequest, SpoolClient } from "@spindl/contracts/client";
import { expect, onTestFinished } from "vitest";
import { collect } from "../support/client.js";
import { spindl } from "../support/processes.js";
import { type Service, startService } from "../support/service.js";

export type Env = Record<string, string | undefined>;

/** A service that stops when the test ends. */
export async function serving(...args: Parameters<typeof startService>) {
  const service = await startService(...args);
  onTestFinished(() => service.stop());
  return service;
}

export async function newToken(env: Env, name: string, role: string, workspace = "default") {
  const made = await spindl(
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

export const textOf = async (chunks: AsyncIterable<Uint8Array>) =>
  Buffer.concat(await collect(chunks)).toString();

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
