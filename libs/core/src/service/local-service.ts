// Finds, starts and stops the user's local service. The lock on its folder decides between rival starts.
import { randomUUID } from "node:crypto";
import { accessSync, constants, existsSync } from "node:fs";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { setTimeout as delay } from "node:timers/promises";
import { SpoolError } from "@spindl/contracts";
import {
  LOCAL_ROUTES,
  type LocalAddress,
  localFolder,
  proofOf,
  readAddress,
  stampOf,
} from "@spindl/contracts/local-service";
import { VERSION } from "../version.js";
import type { ServiceAddress } from "./private-service.js";
import { serviceProgram } from "./service-program.js";
import { spawnLocalService } from "./spawn-local-service.js";

const ANSWER_MS = 10_000;
/** How long to wait for a service whose process cannot be seen, and so has most likely ended. */
const UNSEEN_ANSWER_MS = 2000;
/** Long enough for an old service to finish its requests and a new one to start on a busy machine. */
const START_MS = 30_000;
const STOP_MS = 15_000;
const POLL_MS = 50;
/** After losing the folder to a rival start, how long to wait for the winner's address before trying again. */
const RIVAL_MS = 1500;

const unavailable = (message: string): SpoolError => new SpoolError("SPOOLER_UNAVAILABLE", message);

/** False for another user's process too, and for one outside this sandbox or PID namespace. */
function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

const silence = ({ pid }: LocalAddress): SpoolError =>
  unavailable(`The local service (process ${pid}) does not answer.`);

/** The reply's text, which is empty if the connection fails. There is none if the other end stays silent. */
function ask({ url, pid }: LocalAddress, path: string, token?: string): Promise<string | undefined> {
  const signal = AbortSignal.timeout(isRunning(pid) ? ANSWER_MS : UNSEEN_ANSWER_MS);
  const options = token ? { method: "POST", headers: { authorization: `Bearer ${token}` } } : {};
  return new Promise<string>((resolve, reject) => {
    request(url + path, { ...options, signal, agent: false }, (response) => resolve(text(response)))
      .on("error", reject)
      .end();
  }).catch(() => (signal.aborted ? undefined : ""));
}

/** After a crash anyone may have taken the port, so it gets neither token nor data before it proves itself. */
async function probe(): Promise<{ running?: LocalAddress; silent?: LocalAddress }> {
  const address = readAddress();
  if (!address) return {};
  const challenge = randomUUID();
  const proof = await ask(address, `${LOCAL_ROUTES.proof}?challenge=${challenge}`);
  if (proof === undefined) return { silent: address };
  return proof === proofOf(address.token, challenge) ? { running: address } : {};
}

async function waitUntil(isDone: () => boolean, limitMs: number): Promise<boolean> {
  const deadline = Date.now() + limitMs;
  while (!isDone()) {
    if (Date.now() > deadline) return false;
    await delay(POLL_MS);
  }
  return true;
}

async function stop(address: LocalAddress): Promise<void> {
  const wasSeen = isRunning(address.pid);
  await ask(address, LOCAL_ROUTES.stop, address.token);
  // The service removes its address last, when its files are closed.
  const hasEnded = (): boolean =>
    readAddress()?.token !== address.token || (wasSeen && !isRunning(address.pid));
  if (!(await waitUntil(hasEnded, STOP_MS))) {
    throw unavailable(`The local service (process ${address.pid}) did not stop.`);
  }
}

/** A newer service from another installation stays, or two installations would replace each other's for ever. */
function isOutdated({ program, stamp, version }: LocalAddress): boolean {
  if (stampOf(program) !== stamp) return true;
  const release = (full: string): string => full.replace(/[-+].*/, "");
  const isOlder = release(version).localeCompare(release(VERSION), "en", { numeric: true }) < 0;
  return isOlder && program !== serviceProgram();
}

function isReadOnly(): boolean {
  try {
    accessSync(localFolder(), constants.W_OK);
    return false;
  } catch {
    return existsSync(localFolder());
  }
}

async function findOrStart(): Promise<ServiceAddress> {
  const deadline = Date.now() + START_MS;
  for (;;) {
    const { running, silent } = await probe();
    // From a read-only sandbox, an outdated service could be stopped but not replaced.
    if (running && (!isOutdated(running) || isReadOnly())) return { url: running.url, token: running.token };
    if (isReadOnly()) {
      throw unavailable(
        `The local service cannot be reached from here, nor started: ${localFolder()} is read-only. In a sandbox, use the spooler tools instead.`,
      );
    }
    if (Date.now() > deadline) throw unavailable("The local service did not start: its folder stays in use.");
    if (running) await stop(running);
    const before = readAddress()?.token;
    const hasNewAddress = (): boolean => ![undefined, before].includes(readAddress()?.token);
    if ((await spawnLocalService(START_MS)) === "listening") continue;
    // Only the lock tells a service that hangs from a silent stranger on its old port.
    if (silent && isRunning(silent.pid) && readAddress()?.token === silent.token) throw silence(silent);
    await waitUntil(hasNewAddress, RIVAL_MS);
  }
}

let finding: Promise<ServiceAddress> | undefined;

/** The address of the running service. Asking for it also keeps the service from ending as idle. */
export function localService(): Promise<ServiceAddress> {
  finding ??= findOrStart().finally(() => {
    finding = undefined;
  });
  return finding;
}

/** Stops the local service, and tells whether one was running. */
export async function stopLocalService(): Promise<boolean> {
  const { running, silent } = await probe();
  if (silent && isRunning(silent.pid)) throw silence(silent);
  if (running) await stop(running);
  return running !== undefined;
}
