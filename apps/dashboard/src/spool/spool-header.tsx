import { stringifyJson } from "@spindl/contracts/client";
import type { ReactNode } from "react";
import { counted, formatBytes, sourceName } from "../format.js";
import { CopyButton } from "../parts/copy-button.js";
import { Link } from "../parts/link.js";
import { MarkBadges, Notes } from "../parts/marks.js";
import { SpoolName } from "../parts/spool-name.js";
import { Time } from "../parts/time.js";
import { useSession } from "../session/session.js";
import { ExportMenu } from "./export-menu.js";
import { FilledBy } from "./filled-by.js";
import { firstStatement } from "./first-statement.js";
import { chartRequestOf, pageRequestOf, readRequestOf, viewRequestOf } from "./requests.js";
import { type OpenSpool, useSpool } from "./spool-context.js";
import type { View } from "./view.js";
import { WriteActions } from "./write-actions.js";

/** The MCP call through which a model would ask for what is on screen. */
function toolCallOf(open: OpenSpool): string {
  const { spool, view } = open;
  const call = (tool: string, request: object): string =>
    stringifyJson({ name: `${spool.tool_prefix ?? ""}${tool}`, arguments: request }, 2);
  if (view.tab === "text") return call("spooler_read", readRequestOf(view));
  const chart = view.tab === "chart" && chartRequestOf(view);
  return chart ? call("spooler_aggregate", chart) : call("spooler_query", pageRequestOf(open));
}

function exportContents({ filters, search, columns }: View): string {
  const records = filters.length > 0 || search !== "" ? "matching record" : "record";
  return `Every ${records}, with ${columns ? `the ${counted(columns.length, "chosen column")}` : "all columns"}.`;
}

export function SpoolHeader(): ReactNode {
  const { whoami } = useSession();
  const open = useSpool();
  const { spool, view, columns } = open;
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
        {spool.label && <p className="label">{spool.label}</p>}
        <ul className="facts muted">
          <li>{counted(spool.total_records, spool.text_profile ? "line" : "record")}</li>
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
              from <Link to={{ spool: source }}>{source}</Link>
            </li>
          ))}
          {(spool.partial || spool.untrusted) && (
            <li className="row">
              <MarkBadges of={spool} />
            </li>
          )}
        </ul>
      </div>
      <div className="row">
        <Link className="button" to={{ sql: firstStatement(spool, columns) }}>
          Query with SQL
        </Link>
        <CopyButton text={toolCallOf(open)}>Copy as tool call</CopyButton>
        <ExportMenu request={viewRequestOf(view)} contents={exportContents(view)} partial={spool.partial} />
        {whoami.role !== "read" && <WriteActions />}
      </div>
      <FilledBy spool={spool} />
      <Notes partial={spool.partial} notes={spool.notes} />
    </header>
  );
}
