import type { ReactNode } from "react";
import { Popover } from "../parts/popover.js";
import { SearchBox } from "../parts/search-box.js";
import { Select } from "../parts/select.js";
import { ColumnPicker } from "./column-picker.js";
import { FilterForm } from "./filter-form.js";
import { describeFilter } from "./filters.js";
import { changeView, useSpool } from "./spool-context.js";
import { TABS, type Tab } from "./view.js";

const TAB_NAMES: Record<Tab, string> = { text: "Text", table: "Table", chart: "Chart" };

/** An offset counts lines or matches in the text, and records in the table. */
function changeTab(from: Tab, tab: Tab): void {
  changeView([from, tab].includes("text") ? { tab, offset: 0, line: undefined } : { tab });
}

const onSearch = (search: string, options: { replace: boolean }): void => changeView({ search }, options);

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
  const isText = view.tab === "text";
  return (
    <header className="toolbar row">
      <div className="segments">
        {TABS.filter((tab) => tab !== "text" || spool.text_profile).map((tab) => (
          <button
            key={tab}
            type="button"
            aria-pressed={view.tab === tab}
            onClick={() => changeTab(view.tab, tab)}
          >
            {TAB_NAMES[tab]}
          </button>
        ))}
      </div>
      <SearchBox
        label={isText ? "Search the text" : "Search records"}
        search={view.search}
        onSearch={onSearch}
      />
      {!isText && (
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
      )}
      {view.tab === "table" && (
        <Popover label={`Columns ${columns.length}/${spool.total_columns}`}>{() => <ColumnPicker />}</Popover>
      )}
      {view.filters.length > 0 && <FilterChips />}
    </header>
  );
}
