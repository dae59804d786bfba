import type { ColumnProfile } from "@spindl/contracts/client";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { counted, formatNumber } from "../format.js";
import { ColumnChart } from "../parts/column-chart.js";
import { Answer } from "../parts/states.js";
import { useSession } from "../session/session.js";
import { withBin } from "./filters.js";
import { keyOf, selectionOf } from "./requests.js";
import { changeView, useSpool } from "./spool-context.js";

export function HistogramFacet({ profile: { name: column } }: { profile: ColumnProfile }): ReactNode {
  const { client } = useSession();
  const { view } = useSpool();
  const request = { ...selectionOf(view), column };
  const answer = useQuery({
    queryKey: keyOf("histogram", request),
    queryFn: ({ signal }) => client.histogram(request, { signal }),
    placeholderData: keepPreviousData,
  });

  return (
    <Answer of={answer}>
      {({ bins }) => {
        const [first, last] = [bins[0], bins.at(-1)];
        if (!first || !last) return <p className="muted">No numbers</p>;
        const total = bins.reduce((sum, { count }) => sum + count, 0);
        // A range is two filters, which mean nothing unless both must hold.
        const canNarrow = view.match === "all" || view.filters.length < 2;
        const columns = bins.map((bin, index) => ({
          key: index,
          value: bin.count,
          label: `${formatNumber(bin.from)} to ${formatNumber(bin.to)}: ${formatNumber(bin.count)}`,
          onClick:
            canNarrow && bin.count > 0
              ? () => changeView({ match: "all", filters: withBin(view.filters, column, bin, bin === last) })
              : undefined,
        }));
        return (
          <ColumnChart
            name={`Histogram of ${column}`}
            columns={columns}
            ticks={[first.from, last.to].map(formatNumber)}
            caption={counted(total, "number")}
          />
        );
      }}
    </Answer>
  );
}
