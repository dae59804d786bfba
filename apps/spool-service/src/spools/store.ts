import {
  type Created,
  type createRequest,
  type Marks,
  type Parsed,
  SpoolError,
  type SpoolInfo,
  type saveRequest,
} from "@spindl/contracts";
import { decode, sha256 } from "../encoding.js";
import type { Ingested, ResultFiles } from "../engine/tasks.js";
import { explain } from "../failures.js";
import { newResultId, sizeOf } from "../files/folder.js";
import { DEFAULT_TTL_SECONDS } from "../settings.js";
import { newSpoolId } from "./find.js";
import { discard, expiryAfter } from "./lifetime.js";
import { combinedMarks } from "./marks.js";
import type { ServiceCall } from "./service.js";

const REPLY_MS = 50;

/** What every request for a new spool tells of it. Only an upload can be partial. */
type Creation = Omit<Parsed<typeof saveRequest>, "sql" | "sample_size"> &
  Pick<Parsed<typeof createRequest>, "partial" | "from_sql">;

/** How a result comes about: by an upload, or from other spools. */
export interface Making {
  request: Creation;
  owner: string;
  sources?: SpoolInfo[];
  /** Once it is aborted, nothing is stored. An upload has none, as its sender may ask again by its key. */
  signal?: AbortSignal;
  /** Writes the files, and gives the engine's encoded `Ingested`. */
  build(files: ResultFiles, resultId: string): Promise<string>;
  tokensSaved(): number;
}

const replayKeyOf = ({ caller }: ServiceCall, { idempotency_key }: Creation): string | undefined =>
  idempotency_key &&
  sha256(JSON.stringify([caller.workspace, caller.owner, caller.allOwners, idempotency_key]));

function noted(call: ServiceCall, reply: Created): Created {
  for (const { spool_id } of reply.spools) call.touched.add(spool_id);
  return reply;
}

/** The reply to an earlier request with the same idempotency key. */
export async function replayed(call: ServiceCall, request: Creation): Promise<Created | undefined> {
  const key = replayKeyOf(call, request);
  const reply = key === undefined ? undefined : await call.service.catalog.spools.replay(key);
  return reply && noted(call, reply);
}

function describeSpools(
  call: ServiceCall,
  making: Making,
  ingested: Ingested,
  resultId: string,
  bytes: number,
): SpoolInfo[] {
  const { request, sources } = making;
  const { source_server, source_tool, tool_prefix, from_sql } = request;
  const own = { untrusted: ingested.untrusted, partial: ingested.partial ?? request.partial };
  const marksWith = (partial?: string): Marks =>
    combinedMarks([{ ...own, partial: own.partial ?? partial }, from_sql ?? {}, ...(sources ?? [])]);
  const now = Date.now();
  const expiry = expiryAfter(
    request.ttl_seconds ?? call.service.settings.defaultTtlSeconds ?? DEFAULT_TTL_SECONDS,
    now,
  );
  return ingested.tables.map(({ array_path, shape, total_records, total_columns, columns, partial }) => ({
    spool_id: newSpoolId(),
    result_id: resultId,
    source_server,
    source_tool,
    tool_prefix,
    array_path,
    shape,
    description: request.description ?? `${total_records} records${source_tool && ` from ${source_tool}`}`,
    ...(request.label && { label: request.label }),
    total_records,
    total_columns,
    columns,
    bytes,
    created_at: new Date(now).toISOString(),
    expires_at: expiry === null ? null : new Date(expiry).toISOString(),
    ...marksWith(partial),
    ...(from_sql && { calls: { sql: from_sql.sql, made: 1, failed: 0, ...ingested.calls } }),
    ...(sources && { sources: sources.map((source) => source.spool_id) }),
  }));
}

/** A result appears whole or not at all: its files are durable before the catalog names them. */
export async function storeResult(call: ServiceCall, making: Making): Promise<Created> {
  const { service, caller } = call;
  const holder = { workspace: caller.workspace, owner: making.owner };
  const resultId = newResultId();
  let keepFiles = false;
  service.drafts.add(resultId);
  try {
    const draft = service.files.draft(resultId);
    const ingested = decode<Ingested>(await making.build(draft, resultId));
    const { tables, response_data, notes } = ingested;
    if (tables.length === 0) return { spools: [], response_data, notes };

    const bytes = await sizeOf(draft);
    const spools = describeSpools(call, making, ingested, resultId, bytes);
    const reply = {
      spools: tables.map((table, index) => ({ ...table, ...spools[index] })),
      response_data,
      notes,
    } as Created;
    await service.files.put(resultId);
    making.signal?.throwIfAborted();
    const earlier = await service.catalog.spools
      .add(
        { ...holder, resultId, bytes, spools, reply, replayKey: replayKeyOf(call, making.request) },
        service.settings.quotaBytes,
      )
      .catch((error: unknown) => {
        // A commit whose answer was lost may have happened. If not, the sweep finds the files.
        keepFiles = error instanceof SpoolError && error.code === "SPOOLER_UNAVAILABLE";
        throw error;
      });
    if (earlier) return noted(call, earlier);

    keepFiles = true;
    // Starts the query process after the reply has gone, while the model thinks about its first question.
    setTimeout(() => service.queries.warmUp(), REPLY_MS).unref();
    for (const [index, spool] of spools.entries()) {
      const event = { type: "created", at: spool.created_at, spool_id: spool.spool_id, spool } as const;
      service.activity.record(holder, event, index === 0 ? making.tokensSaved() : 0);
    }
    return noted(call, reply);
  } catch (error) {
    throw explain(error);
  } finally {
    if (!keepFiles) await discard(service, resultId);
    service.drafts.delete(resultId);
  }
}
