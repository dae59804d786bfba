import { rmSync } from "node:fs";
import { join } from "node:path";
import { createSpoolClient, type SpoolClientOptions } from "@spindl/contracts/client";
import { newFolder } from "../support/files.js";
import type { Postgres } from "../support/postgres.js";
import { startReplicas } from "../support/replicas.js";
import { type Service, startService } from "../support/service.js";
import { newToken } from "./support.js";

/** New storage, and a way to start services on it any number of times. */
export type Backend = () => Promise<{
  start(env: Record<string, string>): Promise<Service[]>;
  remove(): void;
}>;

export const sqlite: Backend = async () => {
  const folder = newFolder();
  return {
    start: async (env) => [await startService({ ...env, SPOOLER_DB_PATH: join(folder, "catalog.db") })],
    remove: () => rmSync(folder, { recursive: true }),
  };
};

export const twoReplicas =
  (postgres: () => Postgres): Backend =>
  async () => {
    const url = await postgres().createDatabase();
    return { start: async (env) => (await startReplicas(url, 2, env)).replicas, remove() {} };
  };

type Who = Omit<SpoolClientOptions, "url">;

export const ADMIN_TOKEN = "the-first-admin-token";

/**
 * A running service as tests see it. They write through `here` and read through `there`:
 * the same process on SQLite, and different replicas on PostgreSQL.
 */
export async function deploy(backend: Backend, settings: Record<string, string>) {
  const storage = await backend();
  const env = { SPOOLER_TOKEN: ADMIN_TOKEN, ...settings };
  let services = await storage.start(env);
  const at = (index: number) => services.at(index) as Service;
  const stop = (signal?: NodeJS.Signals) => Promise.all(services.map((service) => service.stop(signal)));
  const clients = (who: Who) => ({
    get here() {
      return createSpoolClient({ url: at(0).url, token: ADMIN_TOKEN, ...who });
    },
    get there() {
      return createSpoolClient({ url: at(-1).url, token: ADMIN_TOKEN, ...who });
    },
  });
  let made = 0;
  return {
    clients,
    services: () => services,
    url: () => at(-1).url,
    env: () => at(0).env,
    /** A workspace that no other test uses. */
    async workspace(role = "write") {
      const name = `team${++made}`;
      const token = await newToken(at(0).env, name, role, name);
      return Object.assign(clients({ token }), { name, token, as: (who: Who) => clients({ token, ...who }) });
    },
    async restart(signal: NodeJS.Signals) {
      await stop(signal);
      services = await storage.start(env);
    },
    async stop() {
      await stop();
      storage.remove();
    },
  };
}

export type Deployment = Awaited<ReturnType<typeof deploy>>;
