import { type Created, type joinRequest, type Parsed, SpoolError } from "@spindl/contracts";
import { checkQuota } from "../catalog/spool-writes.js";
import { encode } from "../encoding.js";
import { SUMMARY_BUDGET } from "../insight/savings.js";
import { findSpool, withTable } from "./find.js";
import type { Call } from "./service.js";
import { replayed, storeResult } from "./store.js";

export async function join(call: Call, request: Parsed<typeof joinRequest>): Promise<Created> {
  const { service, caller } = call;
  const earlier = await replayed(call, request);
  if (earlier) return earlier;

  const left = await findSpool(call, request.left_spool_id);
  const right = await findSpool(call, request.right_spool_id);
  if (left.owner && right.owner && left.owner !== right.owner) {
    throw new SpoolError(
      "FORBIDDEN",
      "These spools have different owners, so their join could belong to neither.",
    );
  }
  checkQuota((await service.catalog.spools.stored(caller.workspace)).bytes, 1, service.settings.quotaBytes);

  const { kind, left_column, right_column } = request;
  const description = `${kind} join of ${left.info.spool_id} (${left_column}) and ${right.info.spool_id} (${right_column})`;
  return storeResult(call, {
    request: { description, ...request },
    owner: left.owner || right.owner || caller.owner,
    sources: [left.info, right.info],
    build: (files, resultId) =>
      withTable(call, left, (leftAt) =>
        withTable(call, right, (rightAt) =>
          service.ingests.run(
            { caller: caller.key, resultId },
            "task",
            "join",
            encode([files, leftAt, rightAt, request]),
          ),
        ),
      ),
    tokensSaved: () => (caller.via === null ? 0 : -SUMMARY_BUDGET),
  });
}
