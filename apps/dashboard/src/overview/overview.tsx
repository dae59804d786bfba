import type { Usage } from "@spindl/contracts/client";
import type { ReactNode } from "react";
import { currentQuery, navigate, oneOf, type Params, useParams, wholeNumber } from "../address.js";
import { formatBytes, formatCompact, formatNumber } from "../format.js";
import { Select } from "../parts/controls.js";
import { Answer } from "../parts/states.js";
import { useSession } from "../session/session.js";
import { useAnswer } from "../spool/requests.js";
import { Activity } from "./activity.js";
import { LoadFiles } from "./load-files.js";
import { SavingsChart } from "./savings-chart.js";
import { Sources } from "./sources.js";
import { SpoolList } from "./spool-list.js";
import { useEvents } from "./use-events.js";

const PERIODS = [24, 7 * 24, 30 * 24];
const periodName = (hours: number): string =>
  hours > 24 ? `Last ${hours / 24} days` : `Last ${hours} hours`;

function Figures({ usage, hours }: { usage: Usage; hours: number }): ReactNode {
  const records = usage.by_tool.reduce((sum, source) => sum + source.records, 0);
  const queries = usage.by_hour.reduce((sum, hour) => sum + hour.queries, 0);
  const period = periodName(hours).toLowerCase();
  const quota = usage.quota_bytes;
  const figures = [
    ["Spools", formatNumber(usage.total_spools), `${formatNumber(records)} records`],
    ["Storage", formatBytes(usage.bytes), quota === null ? "no quota" : `of ${formatBytes(quota)}`],
    ["Tokens saved", `≈ ${formatCompact(usage.tokens_saved)}`, period],
    ["Queries", formatNumber(queries), period],
  ];
  return (
    <dl className="figures">
      {figures.map(([name, figure, detail]) => (
        <div key={name} className="card">
          <dt className="muted">{name}</dt>
          <dd className="figure">{figure}</dd>
          <dd className="muted">{detail}</dd>
        </div>
      ))}
    </dl>
  );
}

function change(changes: Params, options?: { replace: boolean }): void {
  navigate({ ...Object.fromEntries(new URLSearchParams(currentQuery())), ...changes }, options);
}

function onSearch(search: string, options: { replace: boolean }): void {
  change({ search: search || undefined, offset: undefined }, options);
}

export function Overview(): ReactNode {
  const params = useParams();
  const { whoami } = useSession();
  const activity = useEvents();
  const hours = oneOf(PERIODS, params.get("hours")) ?? 24;
  const source = {
    source_server: params.get("server") ?? undefined,
    source_tool: params.get("tool") ?? undefined,
  };
  const search = params.get("search") || undefined;
  const usage = useAnswer("usage", { hours });

  return (
    <Answer of={usage}>
      {(data) => (
        <div className="overview">
          <h1 className="visually-hidden">Overview</h1>
          <div className="stack">
            <SpoolList
              request={{ ...source, search, offset: wholeNumber(params.get("offset")) ?? 0 }}
              onOffset={(offset) => change({ offset })}
              onSearch={onSearch}
              onShowAll={() =>
                change({ server: undefined, tool: undefined, search: undefined, offset: undefined })
              }
            />
            {whoami.role !== "read" && <LoadFiles />}
            <section className="card">
              <header className="row">
                <h2>Tokens saved</h2>
                <Select
                  aria-label="Period"
                  choices={PERIODS}
                  label={periodName}
                  value={hours}
                  onChoose={(chosen) => change({ hours: chosen })}
                />
              </header>
              <SavingsChart byHour={data.by_hour} hours={hours} />
            </section>
          </div>
          <div className="stack">
            <Figures usage={data} hours={hours} />
            <Sources
              sources={data.by_tool}
              chosen={source}
              onChoose={(server, tool) => change({ server, tool, offset: undefined })}
            />
            <Activity {...activity} />
          </div>
        </div>
      )}
    </Answer>
  );
}
