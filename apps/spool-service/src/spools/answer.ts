import type { Parsed, QueryAnswer, queryRequest } from "@spindl/contracts";
import type { StoredSpool } from "../catalog/spool-reads.js";
import { decode, encode } from "../encoding.js";
import type { Tasks } from "../engine/tasks.js";
import { findSpool, withTable } from "./find.js";
import { recordQuery } from "./record-query.js";
import { type Answer, type ServiceCall, ticketFor } from "./service.js";

type Question = "describe" | "query" | "aggregate" | "distinct" | "histogram" | "read";

const MAX_AHEAD_ROWS = 100;
const MAX_AHEAD_CHARS = 100_000;
/** A busy service has better things to do. */
const MAX_AHEAD_PAGES = 2;

const keyOf = (procedure: Question, request: object): string => procedure + encode(request);

async function compute(
  call: ServiceCall,
  spool: StoredSpool,
  procedure: Question,
  request: object,
): Promise<Answer> {
  const { service } = call;
  const ticket = ticketFor(call, spool.info.result_id);
  const text = await withTable(call, spool, (at) =>
    service.queries.run(ticket, "task", procedure, encode([at, request])),
  );
  const computed = { value: decode<object>(text), chars: text.length };
  service.answers.set(keyOf(procedure, request), computed);
  return computed;
}

/** Answers from memory if it can, but only after the catalog has said that this caller may ask. */
export async function answer<Name extends Question>(
  call: ServiceCall,
  procedure: Name,
  request: Parameters<Tasks[Name]>[1],
): Promise<[StoredSpool, ReturnType<Tasks[Name]>, chars: number]> {
  const { answers, ahead } = call.service;
  const started = performance.now();
  const spool = await findSpool(call, request.spool_id);
  const key = keyOf(procedure, request);
  const known =
    answers.get(key) ?? (await ahead.get(key)) ?? (await compute(call, spool, procedure, request));
  recordQuery(call, [spool], { procedure, request, started, answerChars: known.chars });
  return [spool, known.value as ReturnType<Tasks[Name]>, known.chars];
}

/** Answers a query, and readies a small next page while the caller reads this one. */
export async function answerPage(
  call: ServiceCall,
  { page, page_size, offset = (page - 1) * page_size, ...view }: Parsed<typeof queryRequest>,
): Promise<[StoredSpool, QueryAnswer]> {
  const { answers, ahead } = call.service;
  const pageAt = (from: number): Parsed<typeof queryRequest> => ({
    ...view,
    page: 1,
    page_size,
    offset: from,
  });
  const [spool, value, chars] = await answer(call, "query", pageAt(offset));
  const next = value.pagination.next_offset;
  if (
    next !== null &&
    page_size <= MAX_AHEAD_ROWS &&
    chars <= MAX_AHEAD_CHARS &&
    ahead.size < MAX_AHEAD_PAGES
  ) {
    const key = keyOf("query", pageAt(next));
    if (!answers.has(key) && !ahead.has(key)) {
      // Whoever asks for that page meets its failure by themselves.
      const reading = compute(call, spool, "query", pageAt(next)).catch(() => undefined);
      ahead.set(
        key,
        reading.finally(() => ahead.delete(key)),
      );
    }
  }
  return [spool, value];
}
