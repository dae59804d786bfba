import { OPERATORS } from "@spindl/contracts";
import type { Filter } from "@spindl/contracts/client";
import { type ReactNode, useState } from "react";
import { Select } from "../parts/controls.js";
import { describeReading } from "../readings.js";
import { ColumnInput } from "./column-input.js";
import { profileOf } from "./columns.js";
import { OPERATOR_SIGNS, readFilter, spellFilter } from "./filters.js";
import { useSpool } from "./spool-context.js";
import { OPERATOR_NAMES } from "./view.js";

const HINTS = { value: "", text: "", list: "one, two, three", pair: "low, high" };

export function FilterForm({
  filter,
  onApply,
}: {
  filter?: Filter;
  onApply(filter: Filter): void;
}): ReactNode {
  const { spool } = useSpool();
  const [column, setColumn] = useState(filter?.column ?? "");
  const [operator, setOperator] = useState(filter?.operator ?? "eq");
  const [text, setText] = useState(filter ? spellFilter(filter) : "");
  const profile = profileOf(spool, column);
  const { takes, meaning } = OPERATORS[operator];

  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        // A value that was not edited keeps its type, and so its meaning.
        const isUnchanged =
          filter?.column === column && filter.operator === operator && spellFilter(filter) === text;
        onApply(isUnchanged ? filter : readFilter(column, operator, text, profile));
      }}
    >
      <ColumnInput
        label="Column"
        required={!profile}
        placeholder="name, tags[] or year(time)"
        value={column}
        onChange={(event) => setColumn(event.target.value)}
      />
      <Select
        aria-label="Operator"
        title={meaning}
        choices={OPERATOR_NAMES}
        label={(name) => OPERATOR_SIGNS[name]}
        value={operator}
        onChoose={setOperator}
      />
      {takes !== "nothing" && (
        <label className="field">
          Value
          <input
            required
            placeholder={HINTS[takes] || profile?.example}
            value={text}
            onChange={(event) => setText(event.target.value)}
          />
        </label>
      )}
      {profile?.reading && (
        <p className="hint">
          {describeReading(profile)}{" "}
          {profile.period && `From ${profile.period.min} to ${profile.period.max}.`}
        </p>
      )}
      <button type="submit" className="primary">
        Apply
      </button>
    </form>
  );
}
