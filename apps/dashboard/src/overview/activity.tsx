import type { SpoolEvent } from "@spindl/contracts/client";
import type { ReactNode } from "react";
import { counted, formatNumber, formatValue, sourceName } from "../format.js";
import { Link } from "../parts/link.js";
import { MarkBadges } from "../parts/marks.js";
import { Empty } from "../parts/states.js";
import { Time } from "../parts/time.js";
import { callsOf, paramsOfRequest, statementOf, summariseRequest } from "./logged-request.js";
import type { Events } from "./use-events.js";

const VERBS = { created: "Spooled", retained: "Kept", deleted: "Deleted", expired: "Expired" };

function QueryEntry({ event }: { event: SpoolEvent & { type: "queried" } }): ReactNode {
  const { spool_id, procedure, request, via, duration_ms } = event;
  const sql = statementOf(request);
  const calls = callsOf(request);
  return (
    <li data-type={event.type}>
      <span className="clip">
        <Link to={paramsOfRequest(spool_id, procedure, request)}>{via ?? procedure}</Link>
      </span>
      <Time iso={event.at} />
      <p className="muted">
        {sql === undefined ? summariseRequest(request) : <code>{formatValue(sql, 300)}</code>} ·{" "}
        {calls !== undefined && `arguments for ${counted(calls, "call")} · `}
        {formatNumber(Math.ceil(duration_ms))}&nbsp;ms
      </p>
    </li>
  );
}

function SpoolEntry({ event }: { event: Exclude<SpoolEvent, { type: "queried" }> }): ReactNode {
  const { type, spool } = event;
  const title = `${VERBS[type]} ${sourceName(spool)}`;
  const gone = type === "deleted" || type === "expired";
  return (
    <li data-type={type}>
      <span className="clip">{gone ? title : <Link to={{ spool: spool.spool_id }}>{title}</Link>}</span>
      <Time iso={event.at} />
      <p className="muted">
        {[counted(spool.total_records, "record"), spool.label].filter(Boolean).join(" · ")}{" "}
        <MarkBadges of={spool} />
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
          {events.map((event) =>
            event.type === "queried" ? (
              <QueryEntry key={event.id} event={event} />
            ) : (
              <SpoolEntry key={event.id} event={event} />
            ),
          )}
        </ol>
      )}
    </section>
  );
}
