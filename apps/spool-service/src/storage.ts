import { existsSync } from "node:fs";
import { mkdir, mkdtemp, rm, rmdir } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { messageOf } from "@spindl/contracts";
import { Catalog } from "./catalog/catalog.js";
import type { Database } from "./catalog/sql.js";
import { openSqlite } from "./catalog/sqlite-database.js";
import type { FileStore, OnRemoved } from "./files/file-store.js";
import { FolderInUse, openFolder } from "./files/folder.js";
import { localFiles, temporaryFiles } from "./files/local-files.js";
import { handOver, missingFolders, withHandedOver } from "./files/made-folders.js";
import type { ServiceSettings } from "./settings.js";

export interface Storage {
  catalog: Catalog;
  files: FileStore;
  /** Where the catalog is, for the log. */
  place: string;
  /** With `cleanupOnExit`, removes what this run made and leaves what was there before. */
  close(): Promise<void>;
}

export type StorageSettings = ServiceSettings & { temporaryFolder?: string };

const blame =
  (setting: string) =>
  (cause: unknown): never => {
    throw new Error(`Cannot use ${setting}: ${messageOf(cause)}.`, { cause });
  };

export async function openDatabase(
  dbPath: string,
  databaseUrl: string | undefined,
  isTemporary = false,
): Promise<Database> {
  if (databaseUrl) {
    const { openPostgres } = await import("./catalog/postgres-database.js");
    return openPostgres(databaseUrl).catch(blame("SPOOLER_DATABASE_URL"));
  }
  return mkdir(dirname(dbPath), { recursive: true })
    .then(() => openSqlite(dbPath, isTemporary))
    .catch(blame(`SPOOLER_DB_PATH (${dbPath})`));
}

/** Without a `dbPath`, it works in a temporary folder, all of which is its own. */
export async function openStorage(
  { dbPath, databaseUrl, cacheBytes, cleanupOnExit, temporaryFolder }: StorageSettings,
  onRemoved: OnRemoved,
): Promise<Storage> {
  const path = resolve(
    dbPath ?? join(temporaryFolder ?? (await mkdtemp(join(tmpdir(), "spindl-"))), "catalog.db"),
  );
  // Nothing will look for such a folder after the machine has restarted, so nothing waits for the disk.
  const isTemporary = dbPath === undefined;
  const folderPath = `${path}.${databaseUrl ? "cache" : "spools"}`;
  const made = missingFolders(folderPath);
  const folder = await openFolder(folderPath, onRemoved)
    .catch(async (error: unknown) => {
      if (error instanceof FolderInUse) await handOver(made, folderPath);
      throw error;
    })
    .catch(blame(`SPOOLER_DB_PATH (${path})`));
  const inherited = dbPath !== undefined && existsSync(path);

  async function closeFolder(empty: boolean): Promise<void> {
    await folder.close({ empty });
    if (!empty) return;
    if (!dbPath) return rm(dirname(path), { recursive: true, force: true, maxRetries: 3 });
    // A folder stays if someone else has put a file in it.
    for (const madeFolder of await withHandedOver(made, folderPath))
      await rmdir(madeFolder).catch(() => undefined);
  }

  const database = await openDatabase(path, databaseUrl, isTemporary).catch(async (error: unknown) => {
    await closeFolder(made.length > 0);
    throw error;
  });
  const catalog = new Catalog(database);
  if (databaseUrl) {
    const { postgresFiles } = await import("./files/postgres-files.js");
    const close = (): Promise<void> => database.close().finally(() => closeFolder(true));
    return { catalog, files: await postgresFiles(database, folder, cacheBytes), place: "PostgreSQL", close };
  }

  const earlier = new Set(cleanupOnExit ? await folder.list() : []);
  async function close(): Promise<void> {
    if (cleanupOnExit && inherited) {
      for (const resultId of (await folder.list()).filter((resultId) => !earlier.has(resultId))) {
        await catalog.spools.removeResult(resultId);
        await folder.remove(resultId);
      }
    }
    await database.close();
    const removesAll = Boolean(cleanupOnExit) && !inherited;
    if (removesAll) for (const suffix of ["", "-wal", "-shm"]) await rm(path + suffix, { force: true });
    await closeFolder(removesAll);
  }
  return { catalog, files: isTemporary ? temporaryFiles(folder) : localFiles(folder), place: path, close };
}
