// Keeps recently used results open, with SQLite's caches and derived columns.
import type { ResultFiles, TableLocation } from "../tasks.js";
import { OpenResult, type Table } from "./open-result.js";

const MAX_OPEN = 8;
const IDLE_MS = 30_000;
const MAX_TEMPORARY_TABLES = 64;

const open = new Map<string, { result: OpenResult; idle: NodeJS.Timeout }>();

/** Closes this worker's handles on a result. Idle ones also close by themselves. */
export function release({ database }: Pick<ResultFiles, "database">): void {
  const handle = open.get(database);
  open.delete(database);
  clearTimeout(handle?.idle);
  handle?.result.close();
}

/** Call before a task, never during one: it may close what an earlier call gave. */
export function trimHandles(): void {
  for (const [database, { result }] of open) {
    if (open.size > MAX_OPEN || result.temporaryTables > MAX_TEMPORARY_TABLES) release({ database });
  }
}

export function openStored(at: TableLocation): Table {
  const { database } = at;
  const handle = open.get(database) ?? {
    result: new OpenResult(at),
    idle: setTimeout(release, IDLE_MS, at).unref(),
  };
  handle.idle.refresh();
  // The map's order is the order of use.
  open.delete(database);
  open.set(database, handle);
  return handle.result.table(at.table);
}
