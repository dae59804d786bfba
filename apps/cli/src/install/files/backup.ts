import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { dataFolder } from "@spindl/contracts/data-folder";
import { type ConfigFile, readConfigFile } from "./config-file.js";

const sha256 = (data: string | Buffer): string => createHash("sha256").update(data).digest("hex");

export const backupsFolder = (): string => join(dataFolder(), "backups");

/** A client's file as it is without spindl. It lies in the data folder, as it may hold secrets that a project must not. */
export class Backup {
  readonly #folder: string;
  readonly #copy: string;
  /** Holds the hash of what spindl last wrote in the client's file. */
  readonly #hashFile: string;

  constructor(path: string) {
    this.#folder = join(backupsFolder(), sha256(realpathSync(path)).slice(0, 16));
    this.#copy = join(this.#folder, basename(path));
    this.#hashFile = join(this.#folder, "installed.sha256");
  }

  get exists(): boolean {
    return existsSync(this.#copy);
  }

  /** A lost or damaged backup is no obstacle, as an installed entry holds all that it was made from. */
  read(): ConfigFile | undefined {
    try {
      return readConfigFile(this.#copy);
    } catch {
      return undefined;
    }
  }

  /** Whether the client's file has had no edit since spindl wrote it. */
  wasMadeFor(bytes: Buffer): boolean {
    return existsSync(this.#hashFile) && readFileSync(this.#hashFile, "utf8") === sha256(bytes);
  }

  save(original: Buffer, installed: Buffer): void {
    mkdirSync(this.#folder, { recursive: true, mode: 0o700 });
    // The hash is removed first and written last, so that it never vouches for a half-written copy.
    rmSync(this.#hashFile, { force: true });
    writeFileSync(this.#copy, original, { mode: 0o600, flush: true });
    writeFileSync(this.#hashFile, sha256(installed), { mode: 0o600 });
  }

  discard(): void {
    rmSync(this.#folder, { recursive: true, force: true });
  }
}
