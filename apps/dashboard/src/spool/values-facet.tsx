import { type ColumnProfile, stringifyJson } from "@spindl/contracts/client";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { counted, formatNumber, formatValue } from "../format.js";
import { BarList } from "../parts/bar-list.js";
import { Answer } from "../parts/states.js";
import { useSession } from "../session/session.js";
import { referenceTo } from "./columns.js";
import { canFilterBy, pickedValues, toggleValue, withValues } from "./filters.js";
import { keyOf, selectionOf } from "./requests.js";
import { changeView, useSpool } from "./spool-context.js";

const LIMITS = [6, 30, 300];

export function ValuesFacet({ profile }: { profile: ColumnProfile }): ReactNode {
  const { client } = useSession();
  const { view } = useSpool();
  const [step, setStep] = useState(0);
  const column = referenceTo(profile);
  const picked = pickedValues(view.filters, column).map((value) => stringifyJson(value));
  // Its own choice is left out of the counts, so that the other values stay there to be added.
  const filters = withValues(view.filters, column, []);
  const request = { ...selectionOf({ ...view, filters }), column, limit: LIMITS[step] };
  const answer = useQuery({
    queryKey: keyOf("distinct", request),
    queryFn: ({ signal }) => client.distinct(request, { signal }),
    placeholderData: keepPreviousData,
  });

  return (
    <Answer of={answer}>
      {({ distinct_values: values, total_distinct: total }) => (
        <>
          <BarList
            name={`Values of ${column}`}
            bars={values.map(({ value, count }) => ({
              key: stringifyJson(value),
              label: formatValue(value),
              value: count,
              figure: formatNumber(count),
              chosen: picked.includes(stringifyJson(value)),
              onClick: canFilterBy(value)
                ? () => changeView({ filters: toggleValue(view.filters, column, value) })
                : undefined,
            }))}
          />
          {total === 0 && <p className="muted">No values</p>}
          {total > values.length && (
            <button
              type="button"
              className="quiet more"
              disabled={step === LIMITS.length - 1}
              onClick={() => setStep(step + 1)}
            >
              {counted(total - values.length, "more value")}
            </button>
          )}
        </>
      )}
    </Answer>
  );
}
