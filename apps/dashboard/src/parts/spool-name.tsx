import type { SpoolInfo } from "@spindl/contracts/client";
import type { ReactNode } from "react";
import { sourceName } from "../format.js";

/** A spool's source and path. The path of a bare array, `results`, would say nothing and is left out. */
export function SpoolName({ spool }: { spool: SpoolInfo }): ReactNode {
  return (
    <span title={spool.description}>
      {sourceName(spool)}{" "}
      {spool.array_path !== "results" && <span className="muted">{spool.array_path}</span>}
    </span>
  );
}
