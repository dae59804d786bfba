import type { JsonValue } from "@spindl/contracts";
import type { StoredSpool } from "../catalog/spool-reads.js";
import { decode, encode } from "../encoding.js";
import type { Tasks } from "../engine/tasks.js";
import { shownTokens } from "../insight/savings.js";
import { findSpool, withTable } from "./find.js";
import type { Call } from "./service.js";

type Question = "describe" | "query" | "aggregate" | "distinct" | "histogram" | "read";

const MAX_EVENT_REQUEST_CHARS = 4000;

/** Tells subscribers that a spool was read. A caller's filters are theirs, even on a shared spool. */
export function recordQuery(
  { service, caller }: Call,
  spool: StoredSpool,
  query: { procedure: string; request: object; started: number; answerChars: number },
): void {
  const { procedure, request, started, answerChars } = query;
  const { spool_id } = spool.info;
  service.activity.record(
    { workspace: spool.workspace, owner: caller.owner || spool.owner },
    {
      type: "queried",
      at: new Date().toISOString(),
      spool_id,
      procedure,
      request: encode(request).length <= MAX_EVENT_REQUEST_CHARS ? (request as JsonValue) : { spool_id },
      via: caller.via,
      duration_ms: Math.round((performance.now() - started) * 10) / 10,
    },
    caller.via === null ? 0 : -shownTokens(answerChars),
  );
}

/** Answers from memory if it can, but only after the catalog has said that this caller may ask. */
export async function answer<Name extends Question>(
  call: Call,
  procedure: Name,
  request: Parameters<Tasks[Name]>[1],
): Promise<[StoredSpool, ReturnType<Tasks[Name]>]> {
  const { service, caller } = call;
  const started = performance.now();
  const spool = await findSpool(call, request.spool_id);
  const key = procedure + encode(request);
  let known = service.answers.get(key);
  if (!known) {
    const ticket = { caller: caller.key, resultId: spool.info.result_id };
    const text = await withTable(call, spool, (at) =>
      service.queries.run(ticket, "task", procedure, encode([at, request])),
    );
    known = { value: decode(text), chars: text.length };
    service.answers.set(key, known);
  }
  recordQuery(call, spool, { procedure, request, started, answerChars: known.chars });
  return [spool, known.value as ReturnType<Tasks[Name]>];
}
