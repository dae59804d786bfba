import { MAX_PAGE_ROWS } from "@spindl/contracts";
import type { ColumnProfile, Filter } from "@spindl/contracts/client";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { counted, formatNumber } from "../format.js";
import { ColumnChart } from "../parts/column-chart.js";
import { Answer } from "../parts/states.js";
import { useSession } from "../session/session.js";
import { withRange } from "./ranges.js";
import { keyOf, selectionOf } from "./requests.js";
import { narrowing, useSpool } from "./spool-context.js";
import { type TimeBin, type TimeUnit, timeBins } from "./time-bins.js";

export function TimeFacet({ profile, unit }: { profile: ColumnProfile; unit: TimeUnit }): ReactNode {
  const { client } = useSession();
  const { view } = useSpool();
  const column = profile.name;
  const group_by = unit.functions.map((part) => `${part}(${column})`);
  // Strays such as "never" and "2024" are in no range of dates. They have no day, and `min` passes over them.
  const aggregates = [
    { function: "count" as const, column: `date(${column})`, alias: "count" },
    { function: "min" as const, column, alias: "first" },
  ];
  const having = [{ column: "first", operator: "is_not_null" as const }];
  const request = { ...selectionOf(view), group_by, aggregates, having, limit: MAX_PAGE_ROWS };
  const answer = useQuery({
    queryKey: keyOf("aggregate", request),
    async queryFn({ signal }) {
      const counts = new Map<number, number>();
      for (let offset: number | null = 0; offset !== null; ) {
        const page = await client.aggregate({ ...request, offset }, { signal });
        for (const group of page.results)
          counts.set(unit.indexOf(group_by.map((part) => group[part] ?? null)), Number(group.count));
        offset = page.next_offset;
      }
      return timeBins(unit, counts);
    },
    placeholderData: keepPreviousData,
  });
  const rangeOf = ({ from, to }: TimeBin): Filter[] => [
    { column, operator: "gte", value: from },
    ...(to ? [{ column, operator: "lt" as const, value: to }] : []),
  ];

  return (
    <Answer of={answer}>
      {(bins) => {
        const [first, last] = [bins[0], bins.at(-1)];
        if (!first || !last) return <p className="muted">No dates</p>;
        const total = bins.reduce((sum, { count }) => sum + count, 0);
        const columns = bins.map((bin) => ({
          key: bin.from,
          value: bin.count,
          label: `${bin.name}: ${formatNumber(bin.count)}`,
          onClick: bin.count > 0 ? narrowing(view, withRange(view.filters, rangeOf(bin))) : undefined,
        }));
        return (
          <ColumnChart
            name={`Histogram of ${column}`}
            columns={columns}
            ticks={[first.name, last.name]}
            caption={counted(total, profile.reading?.type ?? "date")}
          />
        );
      }}
    </Answer>
  );
}
