import type { ChildProcessWithoutNullStreams } from "node:child_process";
import { existsSync } from "node:fs";
import type { Readable } from "node:stream";
import { setTimeout as delay } from "node:timers/promises";
import spawn from "cross-spawn";
import { LineTransport } from "../transports/line-transport.js";
import { childEnv } from "./child-env.js";
import { watchTree } from "./process-tree.js";
import type { CommandTarget } from "./upstream-spec.js";

const STDERR_KEPT = 4000;

/** The line most likely to tell why a program ended: runtimes print stack frames and versions after it. */
function tellingLine(stderr: string): string | undefined {
  const lines = stderr
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);
  const complaint = lines.findLast((line) => /^\S*(error|exception|fatal)\b/i.test(line));
  return (complaint ?? lines.at(-1))?.slice(0, 300);
}

/** An upstream's process, spoken to on its standard input and output. */
export class ChildTransport extends LineTransport {
  /** The SDK knows a stdio transport by these two. */
  readonly pid: number | undefined;
  readonly stderr: Readable;
  readonly #child: ChildProcessWithoutNullStreams;
  readonly #tree?: ReturnType<typeof watchTree>;
  readonly #exited: Promise<unknown>;
  #closing?: Promise<void>;

  constructor({ command, args, env, cwd }: CommandTarget) {
    if (cwd !== undefined && !existsSync(cwd)) throw new Error(`its working folder ${cwd} does not exist`);
    // cross-spawn finds npx.cmd and its like on Windows. Elsewhere, detached makes a process group.
    const child = spawn(command, args, {
      env: childEnv(env),
      cwd,
      detached: process.platform !== "win32",
      windowsHide: true,
    }) as ChildProcessWithoutNullStreams;
    super(child.stdout, child.stdin);
    this.#child = child;
    this.pid = child.pid;
    this.stderr = child.stderr;
    this.#tree = child.pid === undefined ? undefined : watchTree(child.pid);

    let stderr = "";
    child.stderr.on("data", (chunk: Buffer) => {
      process.stderr.write(chunk);
      stderr = (stderr + chunk.toString()).slice(-STDERR_KEPT);
    });
    this.onnoise = (line) => process.stderr.write(`${line.slice(0, STDERR_KEPT)}\n`);
    child.stdin.on("error", () => {});
    this.#exited = new Promise((resolve) => {
      child.once("error", (error: NodeJS.ErrnoException) => {
        const why = error.code === "ENOENT" ? "was not found" : `cannot be started (${error.code})`;
        this.fault = `the command "${command}" ${why}`;
        resolve(undefined);
      });
      child.once("exit", async (code, signal) => {
        // Its last words may still be in the pipes, which a grandchild can hold open.
        await Promise.race([new Promise((done) => child.once("close", done)), delay(200)]);
        const how = signal ? `was ended by ${signal}` : `exited with code ${code}`;
        this.fault ??= [`"${command}" ${how}`, signal ? "" : tellingLine(stderr)].filter(Boolean).join(": ");
        resolve(undefined);
      });
    }).then(() => void this.close());
  }

  override close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  async #close(): Promise<void> {
    this.#child.stdin.end();
    const treeEnded = this.#tree?.end().then(() => this.#child.kill("SIGKILL"));
    await this.#exited;
    await super.close();
    await treeEnded;
    this.#child.stdout.destroy();
    this.#child.stderr.destroy();
  }
}
