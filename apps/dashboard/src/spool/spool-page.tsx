import type { SpoolDescription } from "@spindl/contracts/client";
import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useMemo } from "react";
import { useParams } from "../address.js";
import { Link } from "../parts/link.js";
import { Answer } from "../parts/states.js";
import { useSession } from "../session/session.js";
import { categories, referenceTo, tellingColumns } from "./columns.js";
import { Facets } from "./facets.js";
import { GroupChart } from "./group-chart.js";
import { RecordDialog } from "./record-dialog.js";
import { RowsTable } from "./rows-table.js";
import { SpoolContext } from "./spool-context.js";
import { SpoolHeader } from "./spool-header.js";
import { Toolbar } from "./toolbar.js";
import { viewOf } from "./view.js";

function Explorer({ spool }: { spool: SpoolDescription }): ReactNode {
  const params = useParams();
  const open = useMemo(() => {
    const view = viewOf(params);
    view.group ??= categories(spool).map(referenceTo)[0];
    return { spool, view, columns: view.columns ?? tellingColumns(spool).map(({ name }) => name) };
  }, [spool, params]);
  const { tab, row } = open.view;

  return (
    <SpoolContext value={open}>
      <div className="explorer">
        <SpoolHeader />
        <Facets />
        <section className="card flush results" aria-label="Records">
          <Toolbar />
          {tab === "table" ? <RowsTable /> : <GroupChart />}
        </section>
      </div>
      {row !== undefined && <RecordDialog row={row} />}
    </SpoolContext>
  );
}

export function SpoolPage({ id }: { id: string }): ReactNode {
  const { client } = useSession();
  const described = useQuery({
    queryKey: ["spool", id],
    queryFn: ({ signal }) => client.describe({ spool_id: id, sample_size: 0 }, { signal }),
    // Its data is fixed, but it may have been pinned or deleted since the last visit.
    refetchOnMount: "always",
  });
  return (
    <Answer of={described} remedy={<Link to={{}}>Back to all spools</Link>}>
      {(spool) => <Explorer spool={spool} />}
    </Answer>
  );
}
