import { type ChildProcessByStdio, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { createRequire } from "node:module";
import type { Socket } from "node:net";
import { createInterface } from "node:readline";
import type { Readable, Writable } from "node:stream";
import { SpoolError, type SpoolerSettings } from "@spindl/contracts";

export interface ServiceAddress {
  url: string;
  token?: string;
}

interface Started {
  child: ChildProcessByStdio<Writable, Readable, null>;
  address: Promise<ServiceAddress>;
  ended: Promise<void>;
}

/** A spool service for this adapter alone. It ends when its standard input closes, as it does even on SIGKILL. */
export class PrivateService {
  #started?: Started;

  constructor(private readonly settings: SpoolerSettings) {}

  /** Starts the service if it is not running. */
  address(): Promise<ServiceAddress> {
    this.#started ??= this.#start();
    return this.#started.address;
  }

  async close(): Promise<void> {
    const started = this.#started;
    started?.child.ref();
    started?.child.stdin.end();
    await started?.ended;
  }

  #start(): Started {
    const token = randomBytes(32).toString("base64url");
    const env = {
      ...process.env,
      SPOOLER_TOKEN: token,
      SPOOLER_DB_PATH: this.settings.dbPath,
      SPOOLER_CLEANUP_ON_EXIT: this.settings.cleanupOnExit?.toString(),
      SPOOLER_DATABASE_URL: undefined,
      SPOOLER_TOKEN_FILE: undefined,
    };
    const entry = createRequire(import.meta.url).resolve("#service");
    // Detached, so that a signal to the adapter's process group leaves it the time to remove its files.
    const child = spawn(process.execPath, [entry, "serve", "--port", "0", "--private"], {
      env,
      stdio: ["pipe", "pipe", "inherit"],
      detached: true,
      windowsHide: true,
    });
    child.stdin.on("error", () => {});
    const ended = new Promise<void>((resolve) => {
      const forget = (): void => {
        this.#started = undefined;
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
