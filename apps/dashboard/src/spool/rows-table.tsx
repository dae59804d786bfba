import { isJsonNumber, ROW_COLUMN } from "@spindl/contracts";
import type { ColumnProfile, JsonValue, QueryAnswer } from "@spindl/contracts/client";
import { type ReactNode, useEffect, useRef } from "react";
import { Button, Select } from "../parts/controls.js";
import { Cell, GridRow } from "../parts/grid-row.js";
import { Pager } from "../parts/pager.js";
import { Answer } from "../parts/states.js";
import { describeReading, isMissing, isNumeric, typeName } from "../readings.js";
import { AnswerNotes } from "./answer-notes.js";
import { profileOf, severityOf } from "./columns.js";
import { NoMatch, ResetButton } from "./no-match.js";
import { pageRequestOf, useAnswer } from "./requests.js";
import { changeView, useSpool } from "./spool-context.js";
import { PAGE_SIZES, type View } from "./view.js";

const ORDERS = { asc: "ascending", desc: "descending" } as const;

interface ShownColumn {
  name: string;
  /** Absent for a path or a function, such as `year(time)`. */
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

/** Clicks on a column's name sort upwards, then downwards, then not at all. */
function sortBy(name: string, order?: View["order"]): void {
  changeView({ sort: order === "desc" ? undefined : name, order: order === "asc" ? "desc" : "asc" });
}

function Grid({ page }: { page: QueryAnswer }): ReactNode {
  const { spool, view } = useSpool();
  const scroller = useRef<HTMLDivElement>(null);
  const names = page.columns.filter((name) => name !== ROW_COLUMN);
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
            {shown.map(({ name, profile, numeric }, index) => {
              const order = name === view.sort ? view.order : undefined;
              return (
                <th
                  key={index}
                  className={numeric ? "number" : undefined}
                  data-reading={profile?.reading && typeName(profile)}
                  title={profile && describeReading(profile)}
                  aria-sort={order && ORDERS[order]}
                >
                  <Button title={name} onClick={() => sortBy(name, order)}>
                    <span className="clip">{name || '""'}</span>
                  </Button>
                </th>
              );
            })}
          </tr>
        </thead>
        <tbody>
          {page.results.map((record, place) => {
            const row = Number(record[ROW_COLUMN]);
            return (
              <GridRow key={row} noun="record" number={row} place={place} onOpen={() => changeView({ row })}>
                {shown.map((column, index) => (
                  <RecordCell key={index} {...column} value={record[column.name] ?? null} />
                ))}
              </GridRow>
            );
          })}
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
