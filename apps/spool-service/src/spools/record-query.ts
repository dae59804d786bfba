import { type JsonValue, MAX_LOGGED_REQUEST_CHARS } from "@spindl/contracts";
import type { StoredSpool } from "../catalog/spool-reads.js";
import { encode } from "../encoding.js";
import { shownTokens } from "../insight/savings.js";
import type { ServiceCall } from "./service.js";

export interface Asked {
  procedure: string;
  request: object;
  started: number;
  answerChars: number;
}

function shortened(request: object, spool_id: string): JsonValue {
  if (encode(request).length <= MAX_LOGGED_REQUEST_CHARS) return request as JsonValue;
  return "sql" in request
    ? { ...request, sql: `${String(request.sql).slice(0, MAX_LOGGED_REQUEST_CHARS)}…` }
    : { spool_id };
}

/** Tells subscribers that spools were read, under the first one's id. A caller's filters are theirs, even on a shared spool. */
export function recordQuery({ service, caller }: ServiceCall, spools: StoredSpool[], asked: Asked): void {
  const { procedure, request, started, answerChars } = asked;
  const spool_id = spools[0]?.info.spool_id;
  if (spool_id === undefined) return;
  // An admin's statement over two owners' spools belongs to neither, so only admins see it.
  const owners = [...new Set(spools.map(({ owner }) => owner))].join("");
  service.activity.record(
    { workspace: caller.workspace, owner: caller.owner || owners },
    {
      type: "queried",
      at: new Date().toISOString(),
      spool_id,
      procedure,
      request: shortened(request, spool_id),
      via: caller.via,
      duration_ms: Math.round((performance.now() - started) * 10) / 10,
    },
    caller.via === null ? 0 : -shownTokens(answerChars),
  );
}
