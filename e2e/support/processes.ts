import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { createInterface } from "node:readline";
import { afterAll, vi } from "vitest";
import { built, newFolder } from "./files.js";

export const eventually = <Value>(check: () => Value | Promise<Value>) =>
  vi.waitFor(check, { timeout: 60_000, interval: 25 });

/** What to undo when the test file ends. */
export const cleanups: (() => unknown)[] = [];
afterAll(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

/** A folder that goes when the test file ends. */
export function scratchFolder() {
  const folder = newFolder();
  cleanups.push(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs the built command to its end, with standard input closed. */
export function spindl(args: string[], env: NodeJS.ProcessEnv = {}) {
  return new Promise<{ code: unknown; stdout: string; stderr: string }>((resolve) => {
    const options = { env: { ...process.env, ...env }, maxBuffer: 1e8, timeout: 60_000 };
    execFile(process.execPath, [built("cli.js"), ...args], options, (error, stdout, stderr) =>
      resolve({ code: error ? error.code : 0, stdout, stderr }),
    ).stdin?.end();
  });
}

/** Starts a Node program that ends with the test file at the latest. */
export function startNode(args: string[], env: Record<string, string> = {}) {
  const child = spawn(process.execPath, args, { env: { ...process.env, ...env } });
  let log = "";
  child.stderr.on("data", (chunk) => {
    log += chunk;
  });
  const exited = once(child, "exit");
  const stop = (signal: NodeJS.Signals = "SIGTERM") => {
    child.kill(signal);
    return exited;
  };
  cleanups.push(stop);
  return { child, exited, stop, log: () => log };
}

/** Starts a Node program that prints its URL when it listens. */
export async function startListener(args: string[], env?: Record<string, string>) {
  const started = startNode(args, env);
  const [url] = await Promise.race([once(createInterface(started.child.stdout), "line"), started.exited]);
  if (typeof url !== "string") throw new Error(`It did not listen: ${started.log()}`);
  return { ...started, url };
}

/** The processes below one, at any depth. */
export async function descendants(pid: number | undefined): Promise<number[]> {
  const rows = await processTable();
  const below = (parent?: number): number[] =>
    rows.filter((row) => row.parent === parent).flatMap((row) => [row.pid, ...below(row.pid)]);
  return below(pid);
}

export async function stillRunning(pids: number[]) {
  return (await processTable()).map(({ pid }) => pid).filter((pid) => pids.includes(pid));
}

/** Without zombies, which a container may never reap. */
async function processTable() {
  const table = await new Promise<string>((resolve, reject) => {
    execFile("ps", ["-A", "-o", "pid=,ppid=,stat="], (error, stdout) =>
      error ? reject(error) : resolve(stdout),
    );
  });
  const rows = table
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/));
  return rows
    .filter(([, , state]) => !state?.startsWith("Z"))
    .map(([pid, parent]) => ({ pid: Number(pid), parent: Number(parent) }));
}
