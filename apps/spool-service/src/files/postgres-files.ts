import { createReadStream } from "node:fs";
import { stat, writeFile } from "node:fs/promises";
import { SpoolError } from "@spindl/contracts";
import { type Database, sql } from "../catalog/sql.js";
import type { ResultFiles } from "../engine/tasks.js";
import { fileCache } from "./file-cache.js";
import type { FileStore } from "./file-store.js";
import { type Folder, PARTS } from "./folder.js";

const CHUNK_BYTES = 1024 * 1024;
const CHUNKS_PER_DELETE = 100;

/** PostgreSQL holds the files in chunks, and `folder` caches them. */
export async function postgresFiles(
  database: Database,
  folder: Folder,
  cacheBytes: number,
): Promise<FileStore> {
  // Chunks commit one by one: they count for nothing until the catalog names their result.
  async function upload(resultId: string, part: keyof ResultFiles): Promise<void> {
    const file = folder.draft(resultId)[part];
    const { size } = await stat(file);
    const insert = (start: number, data: Buffer): Promise<unknown> =>
      database.write((run) =>
        run(sql`
          INSERT INTO chunks (result_id, part, start, size, data)
          VALUES (${resultId}, ${part}, ${start}, ${size}, ${data})`),
      );
    let start = 0;
    if (size === 0) await insert(0, Buffer.alloc(0));
    for await (const data of createReadStream(file, { highWaterMark: CHUNK_BYTES })) {
      await insert(start, data);
      start += data.length;
    }
  }

  async function* download(resultId: string, part: keyof ResultFiles): AsyncIterable<Buffer> {
    for (let start = 0; ; ) {
      const [chunk] = await database.read<{ size: number; data: Buffer }>(
        sql`SELECT size, data FROM chunks WHERE result_id = ${resultId} AND part = ${part} AND start = ${start}`,
      );
      if (!chunk) throw new SpoolError("SPOOL_CORRUPT", "Part of this spool is missing from PostgreSQL.");
      yield chunk.data;
      start += chunk.data.length;
      if (start >= chunk.size) return;
    }
  }

  const cache = fileCache(folder, cacheBytes, async (resultId) => {
    for (const part of PARTS) await writeFile(folder.draft(resultId)[part], download(resultId, part));
  });
  // Cached files are never synced, so after a restart they cannot be trusted.
  await Promise.all((await folder.list()).map(folder.remove));

  return {
    draft: folder.draft,
    sourceWritten: async () => undefined,
    async put(resultId) {
      for (const part of PARTS) await upload(resultId, part);
      await cache.add(resultId);
    },
    use: cache.use,
    async remove(resultId) {
      await cache.remove(resultId);
      // In steps, as gigabytes in one statement would outlast its timeout.
      const step = sql`
        DELETE FROM chunks WHERE (result_id, part, start) IN (
          SELECT result_id, part, start FROM chunks WHERE result_id = ${resultId} LIMIT ${CHUNKS_PER_DELETE})
        RETURNING start`;
      while ((await database.write((run) => run(step))).length === CHUNKS_PER_DELETE);
    },
    async list() {
      const settled = await database.read<{ result_id: string }>(
        sql`SELECT result_id FROM chunks GROUP BY result_id HAVING max(stored_at) < now() - interval '1 hour'`,
      );
      return [...new Set([...settled.map((row) => row.result_id), ...(await folder.list())])];
    },
  };
}
