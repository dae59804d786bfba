import type { SpoolEvent } from "@spindl/contracts/client";
import type { ReactNode } from "react";
import { counted, formatNumber, sourceName } from "../format.js";
import { Link } from "../parts/link.js";
import { Empty } from "../parts/states.js";
import { Time } from "../parts/time.js";
import { paramsOfRequest, summariseRequest } from "./logged-request.js";
import type { Events } from "./use-events.js";

const VERBS = { created: "Spooled", retained: "Kept", deleted: "Deleted", expired: "Expired" };

function Entry({ event }: { event: SpoolEvent }): ReactNode {
  const isQuery = event.type === "queried";
  const title = isQuery ? (event.via ?? event.procedure) : `${VERBS[event.type]} ${sourceName(event.spool)}`;
  const gone = event.type === "deleted" || event.type === "expired";
  const to = isQuery ? paramsOfRequest(event.spool_id, event.request) : { spool: event.spool_id };
  return (
    <li data-type={event.type}>
      <span className="clip">{gone ? title : <Link to={to}>{title}</Link>}</span>
      <Time iso={event.at} />
      <p className="muted">
        {isQuery
          ? `${summariseRequest(event.request)} · ${formatNumber(Math.ceil(event.duration_ms))} ms`
          : counted(event.spool.total_records, "record")}
      </p>
    </li>
  );
}

export function Activity({ events, live, allClients, setAllClients }: Events): ReactNode {
  return (
    <section className="card activity" aria-label="Activity">
      <header className="row">
        <h2>
          Activity <output className={live ? "badge live" : "badge"}>{live ? "live" : "connecting"}</output>
        </h2>
        <label
          className="check muted"
          title="Also show queries from dashboards and programs, not only from models"
        >
          <input type="checkbox" checked={allClients} onChange={() => setAllClients(!allClients)} />
          All clients
        </label>
      </header>
      {events.length === 0 ? (
        <Empty title="All quiet">
          <p className="muted">New spools, and the queries that models run, show here.</p>
        </Empty>
      ) : (
        <ol>
          {events.map((event) => (
            <Entry key={event.id} event={event} />
          ))}
        </ol>
      )}
    </section>
  );
}
