import { type HistogramAnswer, MAX_PAGE_ROWS } from "@spindl/contracts";
import type { ColumnProfile, Filter } from "@spindl/contracts/client";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { counted, formatNumber } from "../format.js";
import { ColumnChart } from "../parts/column-chart.js";
import { Answer } from "../parts/states.js";
import { formatAmount } from "../readings.js";
import { useSession } from "../session/session.js";
import { withRange } from "./ranges.js";
import { keyOf, selectionOf, useAnswer } from "./requests.js";
import { narrowing, useSpool } from "./spool-context.js";
import { type TimeBin, type TimeUnit, timeBins } from "./time-bins.js";

interface Bin {
  name: string;
  count: number;
  /** The filters that give its records. */
  range: Filter[];
  /** What the axis says where it is the first bin, and where it is the last. */
  ticks: [string, string];
}

/** A click on a bin narrows the view to its range. `noun` is what the bins count. */
function Bins({ column, bins, noun }: { column: string; bins: Bin[]; noun: string }): ReactNode {
  const { view } = useSpool();
  const [first, last] = [bins[0], bins.at(-1)];
  if (!first || !last) return <p className="muted">{noun === "number" ? "No numbers" : "No dates"}</p>;
  const total = bins.reduce((sum, { count }) => sum + count, 0);
  const columns = bins.map(({ name, count, range }, index) => ({
    key: index,
    value: count,
    label: `${name}: ${formatNumber(count)}`,
    onClick: count > 0 ? narrowing(view, withRange(view.filters, range)) : undefined,
  }));
  return (
    <ColumnChart
      name={`Histogram of ${column}`}
      columns={columns}
      ticks={[first.ticks[0], last.ticks[1]]}
      caption={counted(total, noun)}
    />
  );
}

export function HistogramFacet({ profile }: { profile: ColumnProfile }): ReactNode {
  const { view } = useSpool();
  const column = profile.name;
  const answer = useAnswer("histogram", { ...selectionOf(view), column });
  const amount = (value: number): string => formatAmount(value, profile);

  const binOf = (
    { from, to, count }: HistogramAnswer["bins"][number],
    index: number,
    all: unknown[],
  ): Bin => ({
    name: `${amount(from)} to ${amount(to)}`,
    count,
    range: [
      { column, operator: "gte", value: from },
      { column, operator: index === all.length - 1 ? "lte" : "lt", value: to },
    ],
    ticks: [amount(from), amount(to)],
  });
  return (
    <Answer of={answer}>{({ bins }) => <Bins column={column} bins={bins.map(binOf)} noun="number" />}</Answer>
  );
}

export function TimeFacet({ profile, unit }: { profile: ColumnProfile; unit: TimeUnit }): ReactNode {
  const { client } = useSession();
  const { view } = useSpool();
  const column = profile.name;
  const group_by = unit.functions.map((part) => `${part}(${column})`);
  // A date column may hold text such as "never" or "2024", which `date()` and `min` both leave out.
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
  const binOf = ({ name, count, from, to }: TimeBin): Bin => ({
    name,
    count,
    range: [
      { column, operator: "gte", value: from },
      ...(to ? [{ column, operator: "lt" as const, value: to }] : []),
    ],
    ticks: [name, name],
  });
  const noun = profile.reading?.type ?? "date";
  return <Answer of={answer}>{(bins) => <Bins column={column} bins={bins.map(binOf)} noun={noun} />}</Answer>;
}
