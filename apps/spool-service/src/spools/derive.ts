// New spools that are made from others: by a join, or from a statement's rows.

import { type Created, type joinRequest, type Parsed, SpoolError, type saveRequest } from "@spindl/contracts";
import type { StoredSpool } from "../catalog/spool-reads.js";
import { checkQuota } from "../catalog/spool-writes.js";
import type { DraftFiles, SpoolLocations } from "../engine/tasks.js";
import { SUMMARY_BUDGET } from "../insight/savings.js";
import { findSpool, runOnSpools, spoolsNamedIn } from "./find.js";
import { recordQuery } from "./record-query.js";
import type { ServiceCall } from "./service.js";
import { type Making, replayed, storeResult } from "./store.js";

const DESCRIPTION_CHARS = 500;

async function derive(
  call: ServiceCall,
  request: Making["request"],
  sources: StoredSpool[],
  task: { name: "join" | "save"; args(files: DraftFiles, spools: SpoolLocations): unknown[] },
): Promise<Created> {
  const { service, caller } = call;
  const [owner = caller.owner, another] = new Set(sources.flatMap((source) => source.owner || []));
  if (another) {
    throw new SpoolError(
      "FORBIDDEN",
      "These spools have different owners, so what is made from them could belong to neither.",
    );
  }
  const { quotaBytes } = service.settings;
  const stored = (await service.catalog.spools.stored(caller.workspace)).bytes;
  checkQuota(stored, 1, quotaBytes);
  const room = quotaBytes === 0 ? undefined : quotaBytes - stored;
  return storeResult(call, {
    request,
    owner,
    sources: sources.map(({ info }) => info),
    signal: call.signal,
    build: (files) =>
      runOnSpools(call, sources, task.name, (spools) => task.args({ ...files, room }, spools)),
    tokensSaved: () => (caller.via === null ? 0 : -SUMMARY_BUDGET),
  });
}

export async function join(call: ServiceCall, request: Parsed<typeof joinRequest>): Promise<Created> {
  const earlier = await replayed(call, request);
  if (earlier) return earlier;
  const { kind, left_spool_id: left, right_spool_id: right, left_column, right_column } = request;
  const sources = [await findSpool(call, left), await findSpool(call, right)];
  const description = `${kind} join of ${left} (${left_column}) and ${right} (${right_column})`;
  return derive(call, { description, ...request }, sources, {
    name: "join",
    args: (files, spools) => [files, spools[left], spools[right], request],
  });
}

export async function save(call: ServiceCall, request: Parsed<typeof saveRequest>): Promise<Created> {
  const started = performance.now();
  const earlier = await replayed(call, request);
  if (earlier) return earlier;
  const { sql } = request;
  const sources = await spoolsNamedIn(call, sql);
  const description = sql.slice(0, DESCRIPTION_CHARS).toWellFormed();
  const created = await derive(call, { description, ...request }, sources, {
    name: "save",
    args: (files, spools) => [files, spools, request],
  });
  recordQuery(call, sources, { procedure: "save", request: { sql }, started, answerChars: 0 });
  return created;
}
