import type { SpoolInfo } from "@spindl/contracts/client";
import type { ReactNode } from "react";
import { counted, formatValue } from "../format.js";
import { Link } from "../parts/link.js";
import { paramsOf } from "./view.js";

/** Where a statement filled the arguments of the calls that a spool came from. */
export function FilledBy({ spool: { spool_id, source_tool, calls } }: { spool: SpoolInfo }): ReactNode {
  if (!calls) return null;
  const failures = paramsOf({ spool: spool_id, filters: [{ column: "_error", operator: "is_not_null" }] });
  return (
    <section className="filled-by" aria-label="Origin">
      {counted(calls.made, "call")} of <code>{source_tool}</code>
      {calls.failed > 0 && (
        <>
          , of which <Link to={failures}>{calls.failed} failed</Link>
        </>
      )}
      , with arguments from{" "}
      <Link to={{ sql: calls.sql }}>
        <code>{formatValue(calls.sql, 600)}</code>
      </Link>
    </section>
  );
}
