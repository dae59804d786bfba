import type { ColumnProfile } from "@spindl/contracts/client";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { counted, formatNumber } from "../format.js";
import { ColumnChart } from "../parts/column-chart.js";
import { Answer } from "../parts/states.js";
import { formatAmount } from "../readings.js";
import { useSession } from "../session/session.js";
import { withRange } from "./ranges.js";
import { keyOf, selectionOf } from "./requests.js";
import { narrowing, useSpool } from "./spool-context.js";

export function HistogramFacet({ profile }: { profile: ColumnProfile }): ReactNode {
  const { client } = useSession();
  const { view } = useSpool();
  const column = profile.name;
  const request = { ...selectionOf(view), column };
  const answer = useQuery({
    queryKey: keyOf("histogram", request),
    queryFn: ({ signal }) => client.histogram(request, { signal }),
    placeholderData: keepPreviousData,
  });
  const amount = (value: number): string => formatAmount(value, profile);

  return (
    <Answer of={answer}>
      {({ bins }) => {
        const [first, last] = [bins[0], bins.at(-1)];
        if (!first || !last) return <p className="muted">No numbers</p>;
        const total = bins.reduce((sum, { count }) => sum + count, 0);
        const columns = bins.map((bin, index) => {
          const filters = withRange(view.filters, [
            { column, operator: "gte", value: bin.from },
            { column, operator: bin === last ? "lte" : "lt", value: bin.to },
          ]);
          return {
            key: index,
            value: bin.count,
            label: `${amount(bin.from)} to ${amount(bin.to)}: ${formatNumber(bin.count)}`,
            onClick: bin.count > 0 ? narrowing(view, filters) : undefined,
          };
        });
        return (
          <ColumnChart
            name={`Histogram of ${column}`}
            columns={columns}
            ticks={[first.from, last.to].map(amount)}
            caption={counted(total, "number")}
          />
        );
      }}
    </Answer>
  );
}
