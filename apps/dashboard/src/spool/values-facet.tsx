import { ROW_COLUMN } from "@spindl/contracts";
import { type Aggregate, type ColumnProfile, stringifyJson } from "@spindl/contracts/client";
import { type ReactNode, useState } from "react";
import { counted, formatNumber } from "../format.js";
import { BarList } from "../parts/bar-list.js";
import { Button } from "../parts/controls.js";
import { Answer } from "../parts/states.js";
import { groupName } from "../readings.js";
import { AnswerNotes } from "./answer-notes.js";
import { referenceTo, severityOf } from "./columns.js";
import { canFilterBy, pickedValues, toggleValue, withValues } from "./filters.js";
import { selectionOf, useAnswer } from "./requests.js";
import { canNarrow, narrowing, useSpool } from "./spool-context.js";

const LIMITS = [6, 30, 300];
/** A record counts once, however often its array has the value. */
const RECORDS: Aggregate = { function: "countdistinct", column: ROW_COLUMN };

export function ValuesFacet({ profile }: { profile: ColumnProfile }): ReactNode {
  const { spool, view } = useSpool();
  // The rarest of a log's levels matter most, so none is left out.
  const [step, setStep] = useState(spool.text_profile?.log && profile.name === "level" ? 1 : 0);
  const column = referenceTo(profile);
  const picked = pickedValues(view.filters, column).map((value) => stringifyJson(value));
  // This column's own picks are left out of the filters, so that its other values stay listed.
  const filters = canNarrow(view) ? withValues(view.filters, column, []) : view.filters;
  const request = {
    ...selectionOf({ ...view, filters }),
    group_by: [column],
    aggregates: column === profile.name ? [] : [RECORDS],
    limit: LIMITS[step],
  };
  const answer = useAnswer("aggregate", request);

  return (
    <Answer of={answer}>
      {({ columns: [, counter = ""], results, total_groups: total, notes }) => (
        <>
          <BarList
            name={`Values of ${column}`}
            bars={results.map(({ [column]: value = null, [counter]: count }) => ({
              key: stringifyJson(value),
              label: groupName(value, profile),
              value: Number(count),
              figure: formatNumber(Number(count)),
              severity: severityOf(spool, column, value),
              chosen: picked.includes(stringifyJson(value)),
              onClick: canFilterBy(value)
                ? narrowing(view, toggleValue(view.filters, column, value))
                : undefined,
            }))}
          />
          {total === 0 && <p className="muted">No values</p>}
          {total > results.length && (
            <Button
              className="quiet more"
              disabled={step === LIMITS.length - 1}
              onClick={() => setStep(step + 1)}
            >
              {counted(total - results.length, "more value")}
            </Button>
          )}
          {/* The notes about other columns come from the filters, and stand above the records. */}
          <AnswerNotes notes={notes.filter((note) => note.includes(JSON.stringify(column)))} />
        </>
      )}
    </Answer>
  );
}
