import type { Marks, Parsed, QueryAnswer, queryRequest, SqlAnswer, sqlRequest } from "@spindl/contracts";
import type { StoredSpool } from "../catalog/spool-reads.js";
import { decode, encode } from "../encoding.js";
import type { Tasks } from "../engine/index.js";
import { findSpool, runOnSpools, spoolsNamedIn } from "./find.js";
import { combinedMarks } from "./marks.js";
import { recordQuery } from "./record-query.js";
import type { Answer, ServiceCall } from "./service.js";

type Question = "describe" | "query" | "aggregate" | "distinct" | "histogram" | "read";

const MAX_AHEAD_ROWS = 100;
const MAX_AHEAD_CHARS = 100_000;
/** At most this many pages of rows are read ahead at once, so that a busy service does no more. */
const MAX_AHEAD_PAGES = 2;

const keyOf = (procedure: Question, request: object): string => procedure + encode(request);

async function compute(
  call: ServiceCall,
  spool: StoredSpool,
  procedure: Question,
  request: object,
): Promise<Answer> {
  const text = await runOnSpools(call, [spool], procedure, (at) => [at[spool.info.spool_id], request]);
  const computed = { value: decode<object>(text), chars: text.length };
  call.service.answers.set(keyOf(procedure, request), computed);
  return computed;
}

/** Answers from memory if it can, but only after the catalog has said that this caller may ask. */
export async function answer<Name extends Question>(
  call: ServiceCall,
  procedure: Name,
  request: Parameters<Tasks[Name]>[1] & { spool_id: string },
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

function readAhead(call: ServiceCall, spool: StoredSpool, request: Parsed<typeof queryRequest>): void {
  const { answers, ahead } = call.service;
  const key = keyOf("query", request);
  if (ahead.size >= MAX_AHEAD_PAGES || answers.has(key) || ahead.has(key)) return;
  // A failure is dropped here. A caller who asks for these rows runs the query again, and gets the error then.
  const reading = compute(call, spool, "query", request)
    .catch(() => undefined)
    .finally(() => ahead.delete(key));
  ahead.set(key, reading);
}

/** Answers a query with one page of rows, and reads a small next page ahead. */
export async function answerQuery(
  call: ServiceCall,
  { page, page_size, offset = (page - 1) * page_size, ...view }: Parsed<typeof queryRequest>,
): Promise<[StoredSpool, QueryAnswer]> {
  const pageAt = (from: number): Parsed<typeof queryRequest> => ({
    ...view,
    page: 1,
    page_size,
    offset: from,
  });
  const [spool, value, chars] = await answer(call, "query", pageAt(offset));
  const next = value.pagination.next_offset;
  const isSmall = page_size <= MAX_AHEAD_ROWS && chars <= MAX_AHEAD_CHARS;
  if (next !== null && isSmall) readAhead(call, spool, pageAt(next));
  return [spool, value];
}

/** Unlike a structured query's, its answer is not remembered: a statement may ask what time it is. */
export async function answerSql(
  call: ServiceCall,
  request: Parsed<typeof sqlRequest>,
): Promise<Marks & SqlAnswer> {
  const started = performance.now();
  const spools = await spoolsNamedIn(call, request.sql);
  const text = await runOnSpools(call, spools, "sql", (locations) => [locations, request]);
  const { sql, offset, for_calls } = request;
  const answer = decode<SqlAnswer>(text);
  // Rows that go to a tool are not shown to a model, and so cost it no tokens.
  const asked = for_calls
    ? { request: { sql, calls: answer.total_rows }, answerChars: 0 }
    : { request: { sql, offset }, answerChars: text.length };
  recordQuery(call, spools, { procedure: "sql", started, ...asked });
  return { ...combinedMarks(spools.map(({ info }) => info)), ...answer };
}
