import { SpoolError } from "@spindl/contracts";
import type { FileStore } from "./file-store.js";
import { type Folder, sizeOf } from "./folder.js";

export interface FileCache extends Pick<FileStore, "use" | "remove"> {
  /** Takes in a draft that was written here. */
  add(resultId: string): Promise<void>;
}

interface Entry {
  ready: Promise<void>;
  bytes: number;
  users: number;
}

const isCorrupt = (error: unknown): boolean => error instanceof SpoolError && error.code === "SPOOL_CORRUPT";

/**
 * Keeps the most recently used results on disk, within `maxBytes` but for those in use.
 * `fetch` writes a missing one as a draft, once however many ask.
 */
export function fileCache(
  folder: Folder,
  maxBytes: number,
  fetch: (resultId: string) => Promise<void>,
): FileCache {
  const entries = new Map<string, Entry>();
  const removals = new Map<string, Promise<void>>();
  let totalBytes = 0;

  function remove(resultId: string): Promise<void> {
    totalBytes -= entries.get(resultId)?.bytes ?? 0;
    entries.delete(resultId);
    const removal =
      removals.get(resultId) ?? folder.remove(resultId).finally(() => removals.delete(resultId));
    removals.set(resultId, removal);
    return removal;
  }

  function load(resultId: string, write: (resultId: string) => Promise<void>): Entry {
    const fill = async (): Promise<void> => {
      await removals.get(resultId);
      await write(resultId);
      await folder.promote(resultId);
      entry.bytes = await sizeOf(folder.files(resultId));
      if (entries.get(resultId) === entry) totalBytes += entry.bytes;
    };
    const entry: Entry = { ready: fill(), bytes: 0, users: 0 };
    return entry;
  }

  async function trim(): Promise<void> {
    for (const [resultId, { users }] of entries) {
      if (totalBytes <= maxBytes) return;
      if (users === 0) await remove(resultId);
    }
  }

  async function hold<Value>(resultId: string, entry: Entry, work: () => Promise<Value>): Promise<Value> {
    // Setting it anew makes it the most recent.
    entries.delete(resultId);
    entries.set(resultId, entry);
    entry.users++;
    try {
      await entry.ready;
      return await work();
    } catch (error) {
      // A copy that is incomplete or damaged must be fetched again.
      const unusable = entry.bytes === 0 || isCorrupt(error);
      if (unusable && entries.get(resultId) === entry) await remove(resultId);
      throw error;
    } finally {
      entry.users--;
      await trim();
    }
  }

  const nothing = async (): Promise<void> => undefined;
  return {
    add: (resultId) => hold(resultId, load(resultId, nothing), nothing),
    use(resultId, work) {
      const attempt = (): ReturnType<typeof work> =>
        hold(resultId, entries.get(resultId) ?? load(resultId, fetch), () => work(folder.files(resultId)));
      return attempt().catch((error: unknown) => (isCorrupt(error) ? attempt() : Promise.reject(error)));
    },
    remove,
  };
}
