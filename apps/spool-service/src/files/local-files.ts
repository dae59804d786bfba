import { open } from "node:fs/promises";
import type { FileStore } from "./file-store.js";
import { type Folder, PARTS } from "./folder.js";

async function fsync(path: string, flags: "r" | "r+"): Promise<void> {
  const handle = await open(path, flags);
  try {
    await handle.sync();
  } finally {
    await handle.close();
  }
}

export function localFiles(folder: Folder): FileStore {
  return {
    draft: folder.draft,
    sourceWritten: (resultId) => fsync(folder.draft(resultId).source, "r+"),
    async put(resultId) {
      await Promise.all(PARTS.map((part) => fsync(folder.draft(resultId)[part], "r+")));
      await folder.promote(resultId);
      // The new names are durable once the folder is. Windows cannot sync a folder.
      if (process.platform !== "win32") await fsync(folder.path, "r");
    },
    use: (resultId, work) => work(folder.files(resultId)),
    remove: folder.remove,
    list: folder.list,
  };
}

/** Results that outlast their service's process, but not a loss of power. */
export function temporaryFiles(folder: Folder): FileStore {
  return { ...localFiles(folder), sourceWritten: async () => undefined, put: folder.promote };
}
