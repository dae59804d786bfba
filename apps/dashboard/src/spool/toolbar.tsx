import type { ReactNode } from "react";
import { Popover } from "../parts/popover.js";
import { Select } from "../parts/select.js";
import { ColumnPicker } from "./column-picker.js";
import { FilterForm } from "./filter-form.js";
import { describeFilter } from "./filters.js";
import { SearchBox } from "./search-box.js";
import { changeView, useSpool } from "./spool-context.js";

const TABS = [
  ["table", "Table"],
  ["chart", "Chart"],
] as const;

function FilterChips(): ReactNode {
  const { filters, match } = useSpool().view;
  return (
    <div className="row chips">
      {filters.map((filter, index) => (
        <div key={index} className="chip">
          <Popover label={<span className="clip">{describeFilter(filter)}</span>}>
            {(close) => (
              <FilterForm
                filter={filter}
                onApply={(edited) => {
                  changeView({ filters: filters.with(index, edited) });
                  close();
                }}
              />
            )}
          </Popover>
          <button
            type="button"
            aria-label={`Remove ${describeFilter(filter)}`}
            onClick={() => changeView({ filters: filters.toSpliced(index, 1) })}
          >
            ×
          </button>
        </div>
      ))}
      {filters.length > 1 && (
        <Select
          aria-label="Match"
          className="quiet"
          choices={["all", "any"] as const}
          label={(choice) => `match ${choice}`}
          value={match}
          onChoose={(choice) => changeView({ match: choice })}
        />
      )}
    </div>
  );
}

export function Toolbar(): ReactNode {
  const { spool, view, columns } = useSpool();
  return (
    <header className="toolbar row">
      <div className="segments">
        {TABS.map(([tab, name]) => (
          <button key={tab} type="button" aria-pressed={view.tab === tab} onClick={() => changeView({ tab })}>
            {name}
          </button>
        ))}
      </div>
      <SearchBox />
      <Popover label="Add filter">
        {(close) => (
          <FilterForm
            onApply={(filter) => {
              changeView({ filters: [...view.filters, filter] });
              close();
            }}
          />
        )}
      </Popover>
      {view.tab === "table" && (
        <Popover label={`Columns ${columns.length}/${spool.total_columns}`}>{() => <ColumnPicker />}</Popover>
      )}
      {view.filters.length > 0 && <FilterChips />}
    </header>
  );
}
