import type { ListRequest, SpoolInfo } from "@spindl/contracts/client";
import type { ReactNode } from "react";
import { formatBytes, formatNumber } from "../format.js";
import { Button } from "../parts/controls.js";
import { Link } from "../parts/link.js";
import { MarkBadges } from "../parts/marks.js";
import { Pager } from "../parts/pager.js";
import { SearchBox } from "../parts/search-box.js";
import { SpoolName } from "../parts/spool-name.js";
import { Answer, Empty } from "../parts/states.js";
import { Time } from "../parts/time.js";
import { SERVICE_URL, useSession } from "../session/session.js";
import { useAnswer } from "../spool/requests.js";

const PAGE_SIZE = 20;

function SpoolRow({ spool }: { spool: SpoolInfo }): ReactNode {
  return (
    <tr>
      <td className="name">
        <div className="row">
          <Link className="clip" to={{ spool: spool.spool_id }}>
            <SpoolName spool={spool} />
          </Link>
          <MarkBadges of={spool} />
        </div>
        {spool.label && (
          <p className="label clip" title={spool.label}>
            {spool.label}
          </p>
        )}
      </td>
      <td className="number">{formatNumber(spool.total_records)}</td>
      <td className="number wide-only">{formatNumber(spool.total_columns)}</td>
      <td className="number wide-only">{formatBytes(spool.bytes)}</td>
      <td className="muted">
        <Time iso={spool.created_at} />
      </td>
      <td className="muted wide-only">
        {spool.expires_at ? <Time iso={spool.expires_at} /> : <span className="badge">pinned</span>}
      </td>
    </tr>
  );
}

interface Props {
  request: ListRequest & { offset: number };
  onOffset(offset: number): void;
  onSearch(search: string, options: { replace: boolean }): void;
  onShowAll(): void;
}

export function SpoolList({ request, onOffset, onSearch, onShowAll }: Props): ReactNode {
  const { whoami } = useSession();
  const list = useAnswer("list", { ...request, limit: PAGE_SIZE });
  const narrowed =
    (request.source_server ?? request.source_tool ?? request.search) !== undefined || request.offset > 0;
  const token = whoami.name === null ? "" : " SPOOLER_TOKEN=…";
  const nothing = narrowed ? (
    <Empty title="No spools here" />
  ) : (
    <Empty title="No spools yet">
      <p className="muted">
        Point an MCP server at this service, and its large results appear here as they arrive.
      </p>
      <pre className="snippet">{`SPOOLER_URL=${SERVICE_URL}${token} spindl wrap --prefix NAME -- COMMAND`}</pre>
    </Empty>
  );

  return (
    <section className="card flush spool-list" aria-label="Spools">
      <header className="row">
        <h2>Spools</h2>
        <SearchBox label="Search spools" search={request.search ?? ""} maxLength={500} onSearch={onSearch} />
        {narrowed && <Button onClick={onShowAll}>Show all</Button>}
      </header>
      <Answer of={list}>
        {({ spools, total_spools: total }) =>
          spools.length === 0 ? (
            nothing
          ) : (
            <>
              <table>
                <thead>
                  <tr>
                    <th>Source</th>
                    <th className="number">Records</th>
                    <th className="number wide-only">Columns</th>
                    <th className="number wide-only">Size</th>
                    <th>Made</th>
                    <th className="wide-only">Expires</th>
                  </tr>
                </thead>
                <tbody>
                  {spools.map((spool) => (
                    <SpoolRow key={spool.spool_id} spool={spool} />
                  ))}
                </tbody>
              </table>
              {total > PAGE_SIZE && (
                <Pager
                  offset={request.offset}
                  shown={spools.length}
                  size={PAGE_SIZE}
                  total={total}
                  onOffset={onOffset}
                />
              )}
            </>
          )
        }
      </Answer>
    </section>
  );
}
