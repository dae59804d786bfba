// This module imports little, as `spindl wrap` starts its upstream with it before it loads the adapter.
import type { ChildProcessWithoutNullStreams } from "node:child_process";
import { existsSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import spawn from "cross-spawn";
import { childEnv } from "./child-env.js";
import { watchTree } from "./process-tree.js";

export interface Command {
  command: string;
  args: string[];
  env?: Record<string, string>;
  cwd?: string;
}

/** An upstream's process. */
export interface Child {
  process: ChildProcessWithoutNullStreams;
  tree?: ReturnType<typeof watchTree>;
  /** Resolves when it has ended or could not start, and tells which. */
  ended: Promise<string>;
  /** A request that it got before it had a connection, until that sends the same one. */
  sentAhead?: object;
}

export const STDERR_KEPT = 4000;

/** The line most likely to tell why a program ended: runtimes print stack frames and versions after it. */
function tellingLine(stderr: string): string | undefined {
  const lines = stderr
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);
  const complaint = lines.findLast((line) => /^\S*(error|exception|fatal)\b/i.test(line));
  return (complaint ?? lines.at(-1))?.slice(0, 300);
}

export function startChild({ command, args, env, cwd }: Command): Child {
  if (cwd !== undefined && !existsSync(cwd)) throw new Error(`its working folder ${cwd} does not exist`);
  // cross-spawn finds npx.cmd and its like on Windows. Elsewhere, detached makes a process group.
  const child = spawn(command, args, {
    env: childEnv(env),
    cwd,
    detached: process.platform !== "win32",
    windowsHide: true,
  }) as ChildProcessWithoutNullStreams;
  let stderr = "";
  child.stderr.on("data", (chunk: Buffer) => {
    process.stderr.write(chunk);
    stderr = (stderr + chunk.toString()).slice(-STDERR_KEPT);
  });
  child.stdin.on("error", () => {});
  const ended = new Promise<string>((resolve) => {
    child.once("error", (error: NodeJS.ErrnoException) => {
      const why = error.code === "ENOENT" ? "was not found" : `cannot be started (${error.code})`;
      resolve(`the command "${command}" ${why}`);
    });
    child.once("exit", async (code, signal) => {
      // The child's last output may still be in the pipes, which a grandchild can hold open.
      await Promise.race([new Promise((done) => child.once("close", done)), delay(200)]);
      const how = signal ? `was ended by ${signal}` : `exited with code ${code}`;
      resolve([`"${command}" ${how}`, signal ? "" : tellingLine(stderr)].filter(Boolean).join(": "));
    });
  });
  return { process: child, tree: child.pid === undefined ? undefined : watchTree(child.pid), ended };
}
