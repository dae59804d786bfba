import { randomBytes } from "node:crypto";
import { isSpoolId, SpoolError, spoolIdsIn } from "@spindl/contracts";
import type { StoredSpool } from "../catalog/spool-reads.js";
import { encode } from "../encoding.js";
import type { SpoolLocations, TableLocation } from "../engine/tasks.js";
import type { JsonTask } from "../workers/jobs.js";
import { type ServiceCall, ticketFor } from "./service.js";

export const newSpoolId = (): string => `s${randomBytes(7).toString("hex")}`;

/** Another's spool gets the same error as one that never was. */
export function notFound(spoolId: string): SpoolError {
  return new SpoolError("SPOOL_NOT_FOUND", `There is no spool ${JSON.stringify(spoolId)}.`, {
    suggestion: "List the spools to see their ids.",
  });
}

export async function findSpool(
  { service, caller, touched }: ServiceCall,
  spoolId: string,
): Promise<StoredSpool> {
  if (!isSpoolId(spoolId)) throw notFound(spoolId);
  const spool = await service.catalog.spools.find(caller, spoolId);
  if (spool) {
    touched.add(spoolId);
    return spool;
  }
  const expired = await service.catalog.spools.findExpired(caller, spoolId);
  if (!expired) throw notFound(spoolId);
  const { source_tool, expires_at } = expired;
  const maker = source_tool ? `the tool ${source_tool}` : "an upload";
  throw new SpoolError("SPOOL_EXPIRED", `The spool ${spoolId}, made by ${maker}, expired at ${expires_at}.`, {
    suggestion: `Repeat ${source_tool ? `the call to ${source_tool}` : "the upload"} for a new spool.`,
  });
}

export async function withTable<Value>(
  call: ServiceCall,
  { info, table }: StoredSpool,
  work: (at: TableLocation) => Promise<Value>,
): Promise<Value> {
  try {
    return await call.service.files.use(info.result_id, (files) => work({ ...files, table }));
  } catch (error) {
    // If the spool went while it was being read, that is the cause to report.
    await findSpool(call, info.spool_id);
    throw error;
  }
}

/** The files of all the spools stay in place while `work` runs. */
function withTables<Value>(
  call: ServiceCall,
  [first, ...others]: StoredSpool[],
  work: (spools: SpoolLocations) => Promise<Value>,
): Promise<Value> {
  if (!first) return work({});
  return withTable(call, first, (at) =>
    withTables(call, others, (rest) => work({ [first.info.spool_id]: at, ...rest })),
  );
}

/** A statement gets these spools and no others, so this is where its access is checked. */
export async function spoolsNamedIn(call: ServiceCall, sql: string): Promise<StoredSpool[]> {
  const spools: StoredSpool[] = [];
  for (const spoolId of spoolIdsIn(sql)) spools.push(await findSpool(call, spoolId));
  return spools;
}

/** Runs a task of the engine on spools, and gives its encoded answer. */
export function runOnSpools(
  call: ServiceCall,
  spools: StoredSpool[],
  task: JsonTask,
  args: (locations: SpoolLocations) => unknown[],
): Promise<string> {
  const ticket = ticketFor(call, spools[0]?.info.result_id ?? "");
  return withTables(call, spools, (locations) =>
    call.service.queries.run(ticket, "task", task, encode(args(locations))),
  );
}
