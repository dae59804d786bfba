import type { exportRequest, Parsed } from "@spindl/contracts";
import type { StoredSpool } from "../catalog/spool-reads.js";
import { encode } from "../encoding.js";
import type { Tasks } from "../engine/tasks.js";
import { recordQuery } from "../spools/answer.js";
import { findSpool, withTable } from "../spools/find.js";
import type { Call } from "../spools/service.js";
import { FORMATS } from "./formats.js";

type ExportRequest = Parsed<typeof exportRequest>;

/** Small enough that other callers' queries get their turns between batches. */
const CELLS_PER_BATCH = 20_000;

export function matchRows(
  call: Call,
  spool: StoredSpool,
  { format: _, ...view }: ExportRequest,
): Promise<ReturnType<Tasks["matchRows"]>> {
  const { service, caller } = call;
  const ticket = { caller: caller.key, resultId: spool.info.result_id };
  return withTable(call, spool, (at) => service.queries.run(ticket, "matchRows", encode([at, view])));
}

/** Runs the query now, so that a mistake is an error, and formats each batch only when it is asked for. */
export async function exportSpool(
  call: Call,
  request: ExportRequest,
): Promise<{ totalRecords: number; chunks: AsyncIterable<string> }> {
  const started = performance.now();
  const spool = await findSpool(call, request.spool_id);
  const { rows, columns } = await matchRows(call, spool, request);
  recordQuery(call, spool, { procedure: "export", request, started, answerChars: 0 });

  const ticket = { caller: call.caller.key, resultId: spool.info.result_id };
  const layout = { format: request.format, columns, chosen: Boolean(request.columns?.length) };
  const batchRows = Math.ceil(CELLS_PER_BATCH / Math.max(columns.length, 1));
  async function* chunks(): AsyncIterable<string> {
    const { head, between, tail } = FORMATS[request.format];
    yield head(columns);
    for (let done = 0; done < rows.length; ) {
      const batch = rows.slice(done, done + batchRows);
      const { text, count } = await withTable(call, spool, (at) =>
        call.service.queries.run(ticket, "formatBatch", at, batch, layout),
      );
      yield done === 0 ? text : between + text;
      done += count;
    }
    yield tail;
  }
  return { totalRecords: rows.length, chunks: chunks() };
}
