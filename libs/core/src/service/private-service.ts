import { type ChildProcessByStdio, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync } from "node:fs";
import { rm } from "node:fs/promises";
import type { Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Readable, Writable } from "node:stream";
import { messageOf, SpoolError, type SpoolerSettings } from "@spindl/contracts";
import { inheritedEnv } from "./inherited-env.js";
import { serviceProgram } from "./service-program.js";

export interface ServiceAddress {
  url: string;
  token?: string;
}

interface Started {
  child: ChildProcessByStdio<Writable, Readable, null>;
  address: Promise<ServiceAddress>;
  ended: Promise<void>;
}

/** Where the service keeps its results, within the temporary folder. */
const SPOOLS_FOLDER = "catalog.db.spools";

function stop({ child, ended }: Started): Promise<void> {
  child.ref();
  child.stdin.end();
  return ended;
}

function newTemporaryFolder(): string {
  try {
    // The system's temporary folder may be a session's own, and have been removed with the rest.
    mkdirSync(tmpdir(), { recursive: true, mode: 0o700 });
    return mkdtempSync(join(tmpdir(), "spindl-"));
  } catch (error) {
    throw new SpoolError(
      "SPOOLER_UNAVAILABLE",
      `The private spool service has no folder: ${messageOf(error)}.`,
    );
  }
}

/** A spool service for this adapter alone. It ends when its standard input closes, as it does even on SIGKILL. */
export class PrivateService {
  #started?: Started;
  /** Made here, so that the spools of a service that is killed pass to the next, and go with the adapter. */
  #folder?: string;
  #closed = false;

  constructor(private readonly settings: SpoolerSettings) {}

  /** Starts the service if it is not running. */
  async address(): Promise<ServiceAddress> {
    const running = this.#started;
    if (running) await running.address;
    // The folder is gone, as after a cleaning of old temporary files. Later results need a new one.
    if (running && this.#folder && !existsSync(join(this.#folder, SPOOLS_FOLDER))) await stop(running);
    if (this.#closed) throw new SpoolError("SPOOLER_UNAVAILABLE", "The adapter is closing.");
    this.#started ??= this.#start();
    return this.#started.address;
  }

  /** Starts it ahead of need. A failure shows when its address is next asked for. */
  prepare(): void {
    if (!this.#started) this.address().catch(() => undefined);
  }

  async close(): Promise<void> {
    this.#closed = true;
    if (this.#started) await stop(this.#started);
    if (this.#folder && this.settings.cleanupOnExit !== false)
      await rm(this.#folder, { recursive: true, force: true });
  }

  #start(): Started {
    const token = randomBytes(32).toString("base64url");
    if (!this.settings.dbPath) this.#folder ??= newTemporaryFolder();
    const args = [serviceProgram(), "serve", "--port", "0", "--private"];
    if (this.#folder) args.push("--temporary-folder", this.#folder);
    // A quota or a database that was set for the shared service must not hold for its stand-in.
    const env = {
      ...inheritedEnv(),
      // It makes no connections, and reading a system's certificates can double the time that Node takes to start.
      NODE_EXTRA_CA_CERTS: undefined,
      SPOOLER_TOKEN: token,
      SPOOLER_QUERY_SECONDS: String(this.settings.querySeconds),
      SPOOLER_QUERY_BYTES: String(this.settings.queryBytes),
      SPOOLER_DB_PATH: this.settings.dbPath,
      SPOOLER_CLEANUP_ON_EXIT: this.settings.cleanupOnExit?.toString(),
    };
    // Detached, so that a signal to the adapter's process group leaves it the time to remove its files.
    const child = spawn(process.execPath, args, {
      env,
      stdio: ["pipe", "pipe", "inherit"],
      detached: true,
      windowsHide: true,
    });
    child.stdin.on("error", () => {});
    const ended = new Promise<void>((resolve) => {
      const forget = (): void => {
        this.#started = undefined;
        if (this.#folder && !existsSync(this.#folder)) this.#folder = undefined;
        resolve();
      };
      child.once("exit", forget).once("error", forget);
    });
    const address = new Promise<ServiceAddress>((resolve, reject) => {
      createInterface(child.stdout).once("line", (url) => {
        for (const handle of [child, child.stdin as Socket, child.stdout as Socket]) handle.unref();
        resolve({ url, token });
      });
      const message = "The private spool service did not start; the adapter's standard error says why.";
      void ended.then(() => reject(new SpoolError("SPOOLER_UNAVAILABLE", message)));
    });
    return { child, address, ended };
  }
}
