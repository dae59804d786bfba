import type { SpoolDescription } from "@spindl/contracts/client";
import { type ReactNode, useMemo } from "react";
import { useParams } from "../address.js";
import { Link } from "../parts/link.js";
import { Answer } from "../parts/states.js";
import { categories, defaultColumns, referenceTo } from "./columns.js";
import { Facets } from "./facets.js";
import { GroupChart } from "./group-chart.js";
import { Outline } from "./outline.js";
import { RecordDialog } from "./record-dialog.js";
import { RowsTable } from "./rows-table.js";
import { type OpenSpool, SpoolContext } from "./spool-context.js";
import { SpoolHeader } from "./spool-header.js";
import { TextView } from "./text-view.js";
import { Toolbar } from "./toolbar.js";
import { useDescription } from "./use-description.js";
import { type Tab, type View, viewOf } from "./view.js";

const BODIES: Record<Tab, () => ReactNode> = { text: TextView, table: RowsTable, chart: GroupChart };

/** A document opens as text, unless the address asks for what only a table shows. A log opens as a table. */
function tabOf({ text_profile }: SpoolDescription, { tab, filters, sort, columns }: View): Tab {
  if (!text_profile) return tab === "chart" ? tab : "table";
  const needsTable = text_profile.log || filters.length > 0 || sort !== undefined || columns;
  return tab ?? (needsTable ? "table" : "text");
}

/** Fills in what the address leaves to the spool. */
function openSpool(spool: SpoolDescription, asked: View): OpenSpool {
  const tab = tabOf(spool, asked);
  const view = {
    ...asked,
    tab,
    group: asked.group ?? categories(spool).map(referenceTo)[0],
    // The text has every line, so filters wait in the address for the other tabs.
    filters: tab === "text" ? [] : asked.filters,
  };
  return { spool, view, columns: view.columns ?? defaultColumns(spool) };
}

function Explorer({ spool }: { spool: SpoolDescription }): ReactNode {
  const params = useParams();
  const open = useMemo(() => openSpool(spool, viewOf(params)), [spool, params]);
  const { tab, row } = open.view;
  const Body = BODIES[tab];

  return (
    <SpoolContext value={open}>
      <div className="explorer">
        <SpoolHeader />
        {tab === "text" ? <Outline /> : <Facets />}
        <section className="card flush results" aria-label="Records">
          <Toolbar />
          <Body />
        </section>
      </div>
      {row !== undefined && <RecordDialog row={row} />}
    </SpoolContext>
  );
}

export function SpoolScreen({ id }: { id: string }): ReactNode {
  return (
    <Answer of={useDescription(id)} remedy={<Link to={{}}>Back to all spools</Link>}>
      {(spool) => <Explorer spool={spool} />}
    </Answer>
  );
}
