// The user's local service: one token, a free port that a file tells, and an end when nobody needs it.
import { renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import {
  addressFile,
  EXIT_FOLDER_IN_USE,
  type LocalAddress,
  localFolder,
  readAddress,
  stampOf,
} from "@spindl/contracts/local-service";
import { newSecret } from "@spindl/contracts/token-file";
import manifest from "../../../../package.json" with { type: "json" };
import { FolderInUse } from "../files/folder.js";
import type { Intercept } from "../http/listen.js";
import { DEFAULT_HOST, type ServiceSettings } from "../settings.js";
import { type Running, startService } from "../start.js";
import type { Pools } from "../workers/pools.js";
import { localRoutes } from "./local-routes.js";

const WATCH_MS = 500;

/** The file appears whole, and only the user can read it. */
function publish(address: LocalAddress): void {
  const draft = `${addressFile()}.${process.pid}`;
  writeFileSync(draft, JSON.stringify(address), { mode: 0o600 });
  renameSync(draft, addressFile());
}

/** Measures the time since a request was last under way. */
function idleClock(): { count: Intercept; idleMs(): number } {
  let underWay = 0;
  let since = Date.now();
  return {
    count(_request, response) {
      underWay++;
      response.once("close", () => {
        underWay--;
        since = Date.now();
      });
      return false;
    },
    idleMs: () => (underWay > 0 ? 0 : Date.now() - since),
  };
}

const inodeOf = (file: string): number | undefined => statSync(file, { throwIfNoEntry: false })?.ino;

/** `end` is called when the service should stop. */
export async function startLocal(settings: ServiceSettings, pools: Pools, end: () => void): Promise<Running> {
  const token = newSecret();
  const dbPath = join(localFolder(), "catalog.db");
  const program = createRequire(import.meta.url).resolve("#service");
  const identity = { token, pid: process.pid, version: manifest.version, program, stamp: stampOf(program) };
  const clock = idleClock();
  const intercepts = [clock.count, localRoutes(token, end)];
  const service = await startService({ ...settings, dbPath, token }, pools, {
    host: DEFAULT_HOST,
    port: 0,
    local: true,
    intercepts,
  }).catch((error: Error) => {
    if (error.cause instanceof FolderInUse) process.exit(EXIT_FOLDER_IN_USE);
    throw error;
  });
  const address = { ...identity, url: service.origin };
  const catalogInode = inodeOf(dbPath);
  publish(address);

  const watch = setInterval(() => {
    try {
      // A catalog with another inode means that the folder was deleted, and these paths are the next service's.
      if (inodeOf(dbPath) !== catalogInode || clock.idleMs() > settings.idleSeconds * 1000) end();
      else if (readAddress()?.token !== token) publish(address);
    } catch {
      // Without an address file nobody can find this service, so it makes way for another.
      end();
    }
  }, WATCH_MS);
  return {
    origin: service.origin,
    async stop() {
      clearInterval(watch);
      await service.stop();
      if (readAddress()?.token === token) rmSync(addressFile(), { force: true });
    },
  };
}
