import type { Heading, LogProfile } from "@spindl/contracts/client";
import type { ReactNode } from "react";
import { counted, formatNumber } from "../format.js";
import { arrowKeys } from "../parts/arrow-keys.js";
import { Link } from "../parts/link.js";
import { SidePanel } from "../parts/side-panel.js";
import { useSpool } from "./spool-context.js";
import { paramsOfLine } from "./view.js";

/** A log's landmarks are the places where each kind of error or warning first appears. */
function landmarksOf({ severe }: LogProfile): Heading[] {
  return severe
    .map(({ first_line, level, pattern, count }) => ({
      line: first_line,
      depth: 1,
      title: `${formatNumber(count)}× ${level} ${pattern}`,
    }))
    .sort((a, b) => a.line - b.line);
}

export function Outline(): ReactNode {
  const { spool, view } = useSpool();
  const { log, outline } = spool.text_profile ?? {};
  const headings = log ? landmarksOf(log) : (outline?.headings ?? []);
  if (headings.length === 0) return null;
  const title = log ? "Errors and warnings" : "Outline";
  const omitted = (log?.total_severe ?? outline?.total_headings ?? 0) - headings.length;
  const top = Math.min(...headings.map(({ depth }) => depth));
  const current = headings.findLast(({ line }) => line <= (view.line ?? 0));

  return (
    <SidePanel title={title}>
      <ol className="entries" aria-label={title}>
        {headings.map((heading, index) => (
          <li key={index} style={{ paddingLeft: 12 * (heading.depth - top) }}>
            <Link
              to={paramsOfLine(spool.spool_id, heading.line)}
              title={heading.title}
              aria-current={heading === current ? "location" : undefined}
              {...arrowKeys(index)}
            >
              <span className="clip">{heading.title}</span> <small className="muted">{heading.line}</small>
            </Link>
          </li>
        ))}
      </ol>
      {omitted > 0 && <p className="muted">Not listed: {counted(omitted, log ? "pattern" : "heading")}.</p>}
    </SidePanel>
  );
}
