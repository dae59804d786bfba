import { stringifyJson } from "@spindl/contracts/client";
import type { ReactNode } from "react";
import { counted, formatBytes, sourceName } from "../format.js";
import { CopyButton } from "../parts/copy-button.js";
import { Link } from "../parts/link.js";
import { SpoolName } from "../parts/spool-name.js";
import { Time } from "../parts/time.js";
import { useSession } from "../session/session.js";
import { ExportMenu } from "./export-menu.js";
import { chartRequestOf, pageRequestOf } from "./requests.js";
import { type OpenSpool, useSpool } from "./spool-context.js";
import { WriteActions } from "./write-actions.js";

/** The MCP call through which a model would ask for what is on screen. */
function toolCallOf(open: OpenSpool): string {
  const chart = open.view.tab === "chart" && chartRequestOf(open.view);
  const tool = chart ? "spooler_aggregate" : "spooler_query";
  const name = `${open.spool.tool_prefix ?? ""}${tool}`;
  return stringifyJson({ name, arguments: chart || pageRequestOf(open) }, 2);
}

export function SpoolHeader(): ReactNode {
  const { whoami } = useSession();
  const open = useSpool();
  const { spool } = open;
  return (
    <header className="spool-header row">
      <title>{`${sourceName(spool)} · spindl`}</title>
      <div className="about">
        <h1>
          <Link to={{}} className="muted">
            Spools
          </Link>{" "}
          <span className="muted">›</span> <SpoolName spool={spool} />
        </h1>
        <ul className="facts muted">
          <li>{counted(spool.total_records, "record")}</li>
          <li>{counted(spool.total_columns, "column")}</li>
          <li>{formatBytes(spool.bytes)}</li>
          <li>
            made <Time iso={spool.created_at} />
          </li>
          <li>
            {spool.expires_at ? (
              <>
                expires <Time iso={spool.expires_at} />
              </>
            ) : (
              <span className="badge">pinned</span>
            )}
          </li>
          <li>
            <code>{spool.spool_id}</code>
          </li>
          {spool.sources?.map((source, index) => (
            <li key={index}>
              <Link to={{ spool: source }}>{index === 0 ? "left" : "right"} source</Link>
            </li>
          ))}
          {spool.untrusted && (
            <li>
              <span className="badge warning" title="The source marked this data as not to be obeyed.">
                untrusted
              </span>
            </li>
          )}
        </ul>
      </div>
      <div className="row">
        <CopyButton text={toolCallOf(open)}>Copy as tool call</CopyButton>
        <ExportMenu />
        {whoami.role !== "read" && <WriteActions />}
      </div>
    </header>
  );
}
