import type { ReactNode } from "react";
import { Button, Select } from "../parts/controls.js";
import { Popover } from "../parts/popover.js";
import { SearchBox } from "../parts/search-box.js";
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

/** Edits the filter at `index`. One past the last is a new filter. */
function FilterPopover({ label, index }: { label: ReactNode; index: number }): ReactNode {
  const { filters } = useSpool().view;
  return (
    <Popover label={label}>
      {(close) => (
        <FilterForm
          filter={filters[index]}
          onApply={(filter) => {
            changeView({ filters: filters.toSpliced(index, 1, filter) });
            close();
          }}
        />
      )}
    </Popover>
  );
}

function FilterChips(): ReactNode {
  const { filters, match } = useSpool().view;
  return (
    <div className="row chips">
      {filters.map((filter, index) => (
        <div key={index} className="chip">
          <FilterPopover label={<span className="clip">{describeFilter(filter)}</span>} index={index} />
          <Button
            aria-label={`Remove ${describeFilter(filter)}`}
            onClick={() => changeView({ filters: filters.toSpliced(index, 1) })}
          >
            ×
          </Button>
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
          <Button key={tab} aria-pressed={view.tab === tab} onClick={() => changeTab(view.tab, tab)}>
            {TAB_NAMES[tab]}
          </Button>
        ))}
      </div>
      <SearchBox
        label={isText ? "Search the text" : "Search records"}
        search={view.search}
        onSearch={onSearch}
      />
      {!isText && <FilterPopover label="Add filter" index={view.filters.length} />}
      {view.tab === "table" && (
        <Popover label={`Columns ${columns.length}/${spool.total_columns}`}>{() => <ColumnPicker />}</Popover>
      )}
      {view.filters.length > 0 && <FilterChips />}
    </header>
  );
}
