import { isJsonNumber, ROW_COLUMN } from "@spindl/contracts";
import type { JsonValue, QueryAnswer, Row } from "@spindl/contracts/client";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { type ColumnDef, getCoreRowModel, useReactTable } from "@tanstack/react-table";
import { type ReactNode, useEffect, useMemo, useRef } from "react";
import { formatValue } from "../format.js";
import { arrowKeys } from "../parts/arrow-keys.js";
import { Pager } from "../parts/pager.js";
import { Select } from "../parts/select.js";
import { Answer, Notes } from "../parts/states.js";
import { useSession } from "../session/session.js";
import { isNumeric } from "./columns.js";
import { NoMatch, ResetButton } from "./no-match.js";
import { keyOf, pageRequestOf } from "./requests.js";
import { changeView, useSpool } from "./spool-context.js";
import { PAGE_SIZES } from "./view.js";

const ORDERS = { asc: "ascending", desc: "descending" } as const;

function Cell({ value, numeric }: { value: JsonValue; numeric: boolean }): ReactNode {
  const text = value === "" ? "" : formatValue(value);
  return (
    <td
      className={[numeric && "number", value === null && "faint"].filter(Boolean).join(" ")}
      title={text.length > 30 ? text : undefined}
    >
      {text}
    </td>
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
  const numeric = names.map((name) => {
    const profile = spool.profiles.find((each) => each.name === name);
    return profile ? isNumeric(profile) : isJsonNumber(page.results[0]?.[name]);
  });
  useEffect(() => void scroller.current?.scrollTo({ top: 0 }), [page]);

  return (
    <div ref={scroller} className="grid" data-shape={spool.shape}>
      <table>
        <thead>
          <tr>
            <th className="number">#</th>
            {table.getAllColumns().map((column, index) => {
              const order = column.getIsSorted();
              return (
                <th
                  key={column.id}
                  className={numeric[index] ? "number" : undefined}
                  aria-sort={order ? ORDERS[order] : undefined}
                >
                  <button type="button" title={names[index]} onClick={column.getToggleSortingHandler()}>
                    <span className="clip">{names[index] || '""'}</span>
                  </button>
                </th>
              );
            })}
          </tr>
        </thead>
        <tbody>
          {table.getRowModel().rows.map((row, place) => (
            // Dragging to select some text is not a click on its record.
            <tr
              key={row.id}
              onClick={({ detail }) =>
                (detail === 0 || !getSelection()?.toString()) && changeView({ row: Number(row.id) })
              }
            >
              <th className="number">
                <button type="button" aria-label={`Open record ${row.id}`} {...arrowKeys(place)}>
                  {row.id}
                </button>
              </th>
              {row.getAllCells().map((cell, index) => (
                <Cell key={cell.id} value={cell.getValue<JsonValue>()} numeric={numeric[index] === true} />
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function RowsTable(): ReactNode {
  const { client } = useSession();
  const open = useSpool();
  const { offset, size } = open.view;
  const request = pageRequestOf(open);
  const page = useQuery({
    queryKey: keyOf("query", request),
    queryFn: ({ signal }) => client.query(request, { signal }),
    placeholderData: keepPreviousData,
  });
  return (
    <Answer of={page} remedy={<ResetButton />}>
      {(data) => (
        <>
          <Notes notes={data.notes} />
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
