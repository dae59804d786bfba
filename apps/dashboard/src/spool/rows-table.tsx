import { isJsonNumber, ROW_COLUMN } from "@spindl/contracts";
import type { ColumnProfile, JsonValue, QueryAnswer, Row } from "@spindl/contracts/client";
import { type ColumnDef, getCoreRowModel, useReactTable } from "@tanstack/react-table";
import { type ReactNode, useEffect, useMemo, useRef } from "react";
import { Cell, GridRow } from "../parts/grid-row.js";
import { Pager } from "../parts/pager.js";
import { Select } from "../parts/select.js";
import { Answer } from "../parts/states.js";
import { describeReading, isMissing, isNumeric, typeName } from "../readings.js";
import { AnswerNotes } from "./answer-notes.js";
import { profileOf, severityOf } from "./columns.js";
import { NoMatch, ResetButton } from "./no-match.js";
import { pageRequestOf, useAnswer } from "./requests.js";
import { changeView, useSpool } from "./spool-context.js";
import { PAGE_SIZES } from "./view.js";

const ORDERS = { asc: "ascending", desc: "descending" } as const;

interface ShownColumn {
  name: string;
  /** A path or a function has none. */
  profile?: ColumnProfile;
  numeric: boolean;
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: a colour code begins with the escape character
const COLOUR_CODE = /\u001b\[[\d;]*m/g;

function RecordCell({ name, profile, value, numeric }: ShownColumn & { value: JsonValue }): ReactNode {
  const { spool } = useSpool();
  return (
    <Cell
      value={spool.text_profile && typeof value === "string" ? value.replace(COLOUR_CODE, "") : value}
      numeric={numeric}
      missing={isMissing(value, profile)}
      severity={severityOf(spool, name, value)}
    />
  );
}

function Grid({ page }: { page: QueryAnswer }): ReactNode {
  const { spool, view } = useSpool();
  const scroller = useRef<HTMLDivElement>(null);
  const names = useMemo(() => page.columns.filter((name) => name !== ROW_COLUMN), [page]);
  // Any text can be a name, the empty one too, so a column's id is its place.
  const columns = useMemo(
    () =>
      names.map(
        (name, index): ColumnDef<Row, JsonValue> => ({
          id: String(index),
          accessorFn: (row) => row[name] ?? null,
        }),
      ),
    [names],
  );
  const sorted = view.sort === undefined ? -1 : names.indexOf(view.sort);
  const sorting = sorted < 0 ? [] : [{ id: String(sorted), desc: view.order === "desc" }];
  const table = useReactTable({
    data: page.results,
    columns,
    state: { sorting },
    manualSorting: true,
    manualPagination: true,
    enableMultiSort: false,
    sortDescFirst: false,
    getCoreRowModel: getCoreRowModel(),
    getRowId: (row) => String(row[ROW_COLUMN]),
    onSortingChange(update) {
      const [next] = typeof update === "function" ? update(sorting) : update;
      changeView({ sort: next && names[Number(next.id)], order: next?.desc ? "desc" : "asc" });
    },
  });
  const shown = names.map((name): ShownColumn => {
    const profile = profileOf(spool, name);
    const numeric = profile ? isNumeric(profile) : page.results.some((row) => isJsonNumber(row[name]));
    return { name, profile, numeric };
  });
  useEffect(() => void scroller.current?.scrollTo({ top: 0 }), [page]);

  return (
    <div ref={scroller} className="grid" data-shape={spool.text_profile && "text"}>
      <table>
        <thead>
          <tr>
            <th className="number">#</th>
            {table.getAllColumns().map((column, index) => {
              const order = column.getIsSorted();
              const { name, profile, numeric } = shown[index] as ShownColumn;
              return (
                <th
                  key={column.id}
                  className={numeric ? "number" : undefined}
                  data-reading={profile?.reading && typeName(profile)}
                  title={profile && describeReading(profile)}
                  aria-sort={order ? ORDERS[order] : undefined}
                >
                  <button type="button" title={name} onClick={column.getToggleSortingHandler()}>
                    <span className="clip">{name || '""'}</span>
                  </button>
                </th>
              );
            })}
          </tr>
        </thead>
        <tbody>
          {table.getRowModel().rows.map((row, place) => (
            <GridRow
              key={row.id}
              noun="record"
              number={Number(row.id)}
              place={place}
              onOpen={() => changeView({ row: Number(row.id) })}
            >
              {shown.map((column, index) => (
                <RecordCell key={index} {...column} value={row.getValue<JsonValue>(String(index))} />
              ))}
            </GridRow>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function RowsTable(): ReactNode {
  const open = useSpool();
  const { offset, size } = open.view;
  const page = useAnswer("query", pageRequestOf(open));
  return (
    <Answer of={page} remedy={<ResetButton />}>
      {(data) => (
        <>
          <AnswerNotes notes={data.notes} />
          {data.results.length === 0 ? (
            <NoMatch />
          ) : (
            <>
              <Grid page={data} />
              <Pager
                offset={offset}
                shown={data.results.length}
                size={size}
                total={data.pagination.total_records}
                onOffset={(to) => changeView({ offset: to })}
              >
                <Select
                  aria-label="Rows in a page"
                  className="quiet wide-only"
                  choices={PAGE_SIZES}
                  label={(rows) => `${rows} rows`}
                  value={size}
                  onChoose={(rows) => changeView({ size: rows })}
                />
              </Pager>
            </>
          )}
        </>
      )}
    </Answer>
  );
}
