import { type Marks, type Parsed, type SqlAnswer, spoolIdsIn, type sqlRequest } from "@spindl/contracts";
import type { StoredSpool } from "../catalog/spool-reads.js";
import { decode, encode } from "../encoding.js";
import { findSpool, withTables } from "./find.js";
import { combinedMarks } from "./marks.js";
import { recordQuery } from "./record-query.js";
import { type ServiceCall, ticketFor } from "./service.js";

/** A statement gets these spools and no others, so this is where its access is checked. */
export async function spoolsNamedIn(call: ServiceCall, sql: string): Promise<StoredSpool[]> {
  const spools: StoredSpool[] = [];
  for (const spoolId of spoolIdsIn(sql)) spools.push(await findSpool(call, spoolId));
  return spools;
}

/** Unlike a structured query's, its answer is not remembered: a statement may ask what time it is. */
export async function answerSql(
  call: ServiceCall,
  request: Parsed<typeof sqlRequest>,
): Promise<Marks & SqlAnswer> {
  const started = performance.now();
  const spools = await spoolsNamedIn(call, request.sql);
  const ticket = ticketFor(call, spools[0]?.info.result_id ?? "");
  const text = await withTables(call, spools, (locations) =>
    call.service.queries.run(ticket, "task", "sql", encode([locations, request])),
  );
  const { sql, offset } = request;
  recordQuery(call, spools, {
    procedure: "sql",
    request: { sql, offset },
    started,
    answerChars: text.length,
  });
  return { ...combinedMarks(spools.map(({ info }) => info)), ...decode<SqlAnswer>(text) };
}
