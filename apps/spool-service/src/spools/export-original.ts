// A result as it was sent, or an attachment as the file that it was.
import { open } from "node:fs/promises";
import { Readable } from "node:stream";
import { type exportRequest, type Parsed, SpoolError } from "@spindl/contracts";
import { decode } from "../encoding.js";
import type { StoredFile } from "../engine/store/format.js";
import { findSpool, runOnSpools, withTable } from "./find.js";
import { recordQuery } from "./record-query.js";
import type { ServiceCall } from "./service.js";

interface Original {
  totalRecords: number;
  extension: string;
  /** Opens the file, which can then be read to its end though the spool is deleted. */
  read(): Promise<AsyncIterable<Buffer>>;
}

export async function findOriginal(
  call: ServiceCall,
  request: Parsed<typeof exportRequest>,
): Promise<Original> {
  const { spool_id, columns, filters, search, sort_by } = request;
  if (columns?.length || filters?.length || search || sort_by)
    throw new SpoolError("VALIDATION_ERROR", "An original is exported whole, so it takes no query.");
  const started = performance.now();
  const spool = await findSpool(call, spool_id);
  const stored = await runOnSpools(call, [spool], "storedFile", (at) => [at[spool_id], spool.info.shape]);
  const { file, extension } = decode<Required<StoredFile>>(stored);
  const [start, end] = file;
  async function read(): Promise<AsyncIterable<Buffer>> {
    recordQuery(call, [spool], { procedure: "export", request, started, answerChars: 0 });
    if (start === end) return Readable.from([]);
    const handle = await withTable(call, spool, ({ source }) => open(source));
    // An error reaches the stream's reader, so it is ignored here.
    return handle.createReadStream({ start, end: end - 1, signal: call.signal }).on("error", () => undefined);
  }
  return { totalRecords: spool.info.total_records, extension, read };
}
