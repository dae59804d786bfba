import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import {
  type anyExportRequest,
  type exportRequest,
  type FileFormat,
  type Link,
  type Parsed,
  type sqlExportRequest,
  sqlRequest,
} from "@spindl/contracts";
import type { StoredSpool } from "../catalog/spool-reads.js";
import { encode } from "../encoding.js";
import { FORMATS } from "../engine/export/formats.js";
import { checkSheetSize } from "../engine/export/sheet.js";
import type { Tasks } from "../engine/index.js";
import { checkRoom } from "../failures.js";
import { newResultId } from "../files/folder.js";
import { answerSql } from "./answer.js";
import { findOriginal } from "./export-original.js";
import { findSpool, runOnSpools, spoolsNamedIn, withTable } from "./find.js";
import { discard } from "./lifetime.js";
import { recordQuery } from "./record-query.js";
import { type ServiceCall, ticketFor } from "./service.js";

type ViewExport = Parsed<typeof exportRequest> & { format: FileFormat };
type AnyExport = Parsed<typeof anyExportRequest>;

interface Rows {
  totalRecords: number;
  chunks: AsyncIterable<string | Buffer>;
}

export interface Export extends Rows {
  extension: string;
  contentType: string;
}

/** Small enough that other callers' queries get their turns between batches. */
const CELLS_PER_BATCH = 20_000;

function matchRows(
  call: ServiceCall,
  spool: StoredSpool,
  { format, ...view }: ViewExport,
): Promise<ReturnType<Tasks["matchRows"]>> {
  const ticket = ticketFor(call, spool.info.result_id);
  return withTable(call, spool, (at) =>
    call.service.queries.run(ticket, "matchRows", encode([at, view, format])),
  );
}

/** Formats each batch only when it is asked for. */
async function exportView(call: ServiceCall, request: ViewExport): Promise<Rows> {
  const started = performance.now();
  const spool = await findSpool(call, request.spool_id);
  const { rows, columns } = await matchRows(call, spool, request);
  recordQuery(call, [spool], { procedure: "export", request, started, answerChars: 0 });

  const ticket = ticketFor(call, spool.info.result_id);
  const layout = { format: request.format, columns, chosen: Boolean(request.columns?.length) };
  const batchRows = Math.ceil(CELLS_PER_BATCH / Math.max(columns.length, 1));
  async function* chunks(): AsyncIterable<string> {
    const { head, between, tail } = FORMATS[request.format];
    yield head(columns);
    for (let done = 0; done < rows.length; ) {
      const batch = rows.slice(done, done + batchRows);
      const { text, count } = await withTable(call, spool, (at) =>
        call.service.queries.run(ticket, "formatBatch", at, batch, { ...layout, done }),
      );
      yield done === 0 ? text : between + text;
      done += count;
    }
    yield tail;
  }
  return { totalRecords: rows.length, chunks: chunks() };
}

/** Exports may always take this share of the quota, so that a full workspace can be saved before it is cleared. */
const SHARE_FOR_EXPORTS = 0.1;

/** The bytes that the quota leaves for one more export's file. */
function roomForExport({ service, caller }: ServiceCall, stored: number): number | undefined {
  const { quotaBytes } = service.settings;
  if (quotaBytes === 0) return undefined;
  const unread = [...service.exports.values()].filter(({ workspace }) => workspace === caller.workspace);
  const free = Math.max(quotaBytes - stored, Math.floor(quotaBytes * SHARE_FOR_EXPORTS));
  return Math.max(0, free - unread.reduce((sum, { bytes }) => sum + bytes, 0));
}

/** A statement cannot pause between batches, so it writes a draft file, and a slow reader holds no worker. */
async function exportStatement(call: ServiceCall, request: Parsed<typeof sqlExportRequest>): Promise<Rows> {
  const { service, caller, signal } = call;
  const started = performance.now();
  const spools = await spoolsNamedIn(call, request.sql);
  const draftId = newResultId();
  const stored = (await service.catalog.spools.stored(caller.workspace)).bytes;
  const files = { ...service.files.draft(draftId), room: roomForExport(call, stored) };
  async function removeDraft(): Promise<void> {
    service.exports.delete(draftId);
    await discard(service, draftId);
    service.drafts.delete(draftId);
  }
  service.drafts.add(draftId);
  try {
    const rows = await runOnSpools(call, spools, "exportSql", (locations) => [files, locations, request]);
    const { size: bytes } = await stat(files.source);
    // Exports that were written at the same time have taken their room since.
    checkRoom(bytes, roomForExport(call, stored));
    service.exports.set(draftId, { workspace: caller.workspace, bytes });
    recordQuery(call, spools, { procedure: "export", request, started, answerChars: 0 });
    // The stream closes at its end, or when the caller goes away. An error reaches its reader.
    const chunks = createReadStream(files.source, { signal })
      .on("error", () => undefined)
      .once("close", removeDraft);
    return { totalRecords: Number(rows), chunks };
  } catch (error) {
    await removeDraft();
    throw error;
  }
}

/** Runs the query now, so that a mistake is an error and not a broken file. */
export async function startExport(call: ServiceCall, request: AnyExport): Promise<Export> {
  const { format } = request;
  if (format === "original") {
    const { read, ...original } = await findOriginal(call, request);
    return { ...original, chunks: await read(), contentType: "application/octet-stream" };
  }
  const rows = await ("sql" in request
    ? exportStatement(call, request)
    : exportView(call, { ...request, format }));
  const { contentType } = FORMATS[format];
  if (format !== "xlsx") return { ...rows, extension: format, contentType: `${contentType}; charset=utf-8` };
  const { packWorkbook } = await import("../engine/export/pack-workbook.js");
  return { ...rows, chunks: packWorkbook(rows.chunks), extension: format, contentType };
}

/** Tells what an export would have, or throws what it would. */
export async function checkExport(
  call: ServiceCall,
  request: AnyExport,
): Promise<Pick<Link, "total_rows" | "extension">> {
  if ("sql" in request) {
    const { total_rows, columns } = await answerSql(call, sqlRequest.parse({ sql: request.sql, limit: 1 }));
    if (request.format === "xlsx") checkSheetSize(total_rows, columns.length);
    return { total_rows };
  }
  const { format } = request;
  if (format === "original") {
    const { totalRecords, extension } = await findOriginal(call, request);
    return { total_rows: totalRecords, extension };
  }
  const { rows } = await matchRows(call, await findSpool(call, request.spool_id), { ...request, format });
  return { total_rows: rows.length };
}
