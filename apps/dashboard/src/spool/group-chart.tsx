import { AGGREGATE_FUNCTIONS, isJsonNumber } from "@spindl/contracts";
import {
  type AggregateRequest,
  type ColumnProfile,
  type JsonValue,
  stringifyJson,
} from "@spindl/contracts/client";
import { type ReactNode, useState } from "react";
import { counted, formatValue } from "../format.js";
import { BarList } from "../parts/bar-list.js";
import { Select } from "../parts/controls.js";
import { Answer, Empty } from "../parts/states.js";
import { describeReading, formatAmount, groupName } from "../readings.js";
import { AnswerNotes } from "./answer-notes.js";
import { ColumnInput } from "./column-input.js";
import { profileOf } from "./columns.js";
import { canFilterBy, withValues } from "./filters.js";
import { NoMatch } from "./no-match.js";
import { chartRequestOf, useAnswer } from "./requests.js";
import { canNarrow, changeView, narrowing, useSpool } from "./spool-context.js";
import { MEASURES } from "./view.js";

/** Applies a reference once it is whole: picked from the list, entered, or left. */
function ChartColumn({ label, name }: { label: string; name: "group" | "of" }): ReactNode {
  const applied = useSpool().view[name];
  const [draft, setDraft] = useState<string>();
  const apply = (text = draft): void => {
    if (text !== undefined && text !== applied) changeView({ [name]: text || undefined });
    setDraft(undefined);
  };
  return (
    <ColumnInput
      label={label}
      value={draft ?? applied ?? ""}
      placeholder={applied ?? "column"}
      // An empty box suggests every column, where the present name would suggest only itself.
      onFocus={() => setDraft("")}
      onChange={({ target, nativeEvent }) => {
        const picked = (nativeEvent as InputEvent).inputType ?? "insertReplacementText";
        if (picked === "insertReplacementText") apply(target.value);
        else setDraft(target.value);
      }}
      onBlur={() => apply(draft || applied)}
      onKeyDown={({ key }) => key === "Enter" && apply()}
    />
  );
}

function formatMeasure(value: JsonValue, profile?: ColumnProfile): string {
  return typeof value === "number" || typeof value === "bigint"
    ? formatAmount(value, profile)
    : formatValue(value, 30);
}

function Groups({ request }: { request: AggregateRequest }): ReactNode {
  const { spool, view } = useSpool();
  const grouped = profileOf(spool, view.group);
  const measured = profileOf(spool, view.of);
  const isCount = view.measure.startsWith("count");
  const answer = useAnswer("aggregate", request);
  return (
    <Answer of={answer}>
      {({ columns: [group = "", measure = ""], results, total_groups, notes }) => {
        if (results.length === 0) return <NoMatch />;
        const bars = results.map(({ [group]: value = null, [measure]: amount = null }) => ({
          key: stringifyJson(value),
          label: groupName(value, grouped),
          value: isJsonNumber(amount) ? Number(amount) : 0,
          figure: formatMeasure(amount, isCount ? undefined : measured),
          onClick: canFilterBy(value)
            ? narrowing(view, withValues(view.filters, group, [value]), { tab: "table" })
            : undefined,
        }));
        return (
          <>
            <AnswerNotes notes={notes} />
            <div className="groups stack">
              <BarList name="Groups" bars={bars} />
              <p className="muted">
                {results.length < total_groups && `The top ${results.length} of `}
                {counted(total_groups, "group")}. {canNarrow(view) && "Choose one to see its records."}
              </p>
              {[...new Set([grouped, measured])].map(
                (profile) =>
                  profile?.reading && (
                    <p key={profile.name} className="hint">
                      {profile.name}: {describeReading(profile)}
                    </p>
                  ),
              )}
            </div>
          </>
        );
      }}
    </Answer>
  );
}

export function GroupChart(): ReactNode {
  const { view } = useSpool();
  const request = chartRequestOf(view);
  return (
    <>
      <div className="row chart-controls">
        <ChartColumn label="Group by" name="group" />
        <label className="field" htmlFor="measure">
          Measure
          <Select
            id="measure"
            title={AGGREGATE_FUNCTIONS[view.measure].meaning}
            choices={MEASURES}
            value={view.measure}
            onChoose={(measure) => changeView(measure === "count" ? { measure, of: undefined } : { measure })}
          />
        </label>
        {view.measure === "percentile" && (
          <Select
            aria-label="Percentile"
            choices={[...new Set([5, 25, 75, 90, 95, 99, view.p])]}
            value={view.p}
            onChoose={(p) => changeView({ p })}
          />
        )}
        {(view.measure !== "count" || view.of !== undefined) && <ChartColumn label="Of" name="of" />}
      </div>
      {request ? (
        <Groups request={request} />
      ) : (
        <Empty title={`Choose a column to ${view.group === undefined ? "group by" : "measure"}`} />
      )}
    </>
  );
}
