import { randomBytes } from "node:crypto";
import { mkdir, readdir, rename, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import type { ResultFiles } from "../engine/tasks.js";
import { codeOf } from "../failures.js";
import type { OnRemoved } from "./file-store.js";
import { isHeldOpen, retryWhileHeld } from "./held-open.js";

export const PARTS = ["source", "database"] as const;

const RESULT_FILE = /^(r[0-9a-f]{24})\.(?:source|sqlite)(\.draft)?/;

export const newResultId = (): string => `r${randomBytes(12).toString("hex")}`;

export async function sizeOf(files: ResultFiles): Promise<number> {
  const stats = await Promise.all(PARTS.map((part) => stat(files[part])));
  return stats.reduce((sum, { size }) => sum + size, 0);
}

/** A folder of results that one service has to itself. Files with other names are left alone. */
export interface Folder {
  path: string;
  files(resultId: string): ResultFiles;
  draft(resultId: string): ResultFiles;
  /** Gives a draft its final names. */
  promote(resultId: string): Promise<void>;
  remove(resultId: string): Promise<void>;
  list(): Promise<string[]>;
  /** Lets another service take the folder. With `empty`, its results are removed first. */
  close(options: { empty: boolean }): Promise<void>;
}

export class FolderInUse extends Error {}

/** SQLite's file lock is portable, and the system drops it however the process ends. */
function lock(file: string): Sqlite.Database {
  const holder = new Sqlite(file, { timeout: 0 });
  try {
    return holder.exec("PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
  } catch (error) {
    holder.close();
    throw codeOf(error) === "SQLITE_BUSY" ? new FolderInUse("another spool service is using it") : error;
  }
}

const unlinkAll = (files: string[]): Promise<unknown> =>
  Promise.all(files.map((file) => rm(file, { force: true })));

const removeFiles = (files: string[]): Promise<unknown> => retryWhileHeld(() => unlinkAll(files));

/** Takes the folder, and removes the drafts that a crash left there. */
export async function openFolder(path: string, onRemoved: OnRemoved): Promise<Folder> {
  await mkdir(path, { recursive: true });
  const lockFile = join(path, "lock");
  const holder = lock(lockFile);
  const named = (resultId: string, suffix: string): ResultFiles => ({
    source: join(path, `${resultId}.source${suffix}`),
    database: join(path, `${resultId}.sqlite${suffix}`),
  });
  const entries = async (): Promise<{ file: string; resultId: string; draft: boolean }[]> =>
    (await readdir(path)).flatMap((name) => {
      const [, resultId, draft] = RESULT_FILE.exec(name) ?? [];
      return resultId ? [{ file: join(path, name), resultId, draft: draft !== undefined }] : [];
    });

  await removeFiles((await entries()).filter(({ draft }) => draft).map(({ file }) => file));
  const folder: Folder = {
    path,
    files: (resultId) => named(resultId, ""),
    draft: (resultId) => named(resultId, ".draft"),
    async promote(resultId) {
      const [from, to] = [folder.draft(resultId), folder.files(resultId)];
      await Promise.all(PARTS.map((part) => retryWhileHeld(() => rename(from[part], to[part]))));
    },
    async remove(resultId) {
      const files = [folder.files(resultId), folder.draft(resultId)].flatMap(Object.values);
      // Unlinked first, so that no query opens them again, and so that only Windows waits for a busy worker.
      const refusal = await unlinkAll(files).then(
        () => undefined,
        (error: unknown) => error,
      );
      const closed = onRemoved(folder.files(resultId));
      if (refusal === undefined) return;
      if (!isHeldOpen(refusal)) throw refusal;
      await retryWhileHeld(() => unlinkAll(files), closed);
    },
    list: async () => [...new Set((await entries()).map(({ resultId }) => resultId))],
    async close({ empty }) {
      if (empty) await removeFiles((await entries()).map(({ file }) => file));
      // The lock file is removed while held, or it might be the next service's by then. Windows must close it first.
      if (process.platform === "win32") holder.close();
      if (empty) await removeFiles([lockFile]);
      holder.close();
    },
  };
  return folder;
}
