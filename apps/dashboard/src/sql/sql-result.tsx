import { isJsonNumber } from "@spindl/contracts";
import { type JsonValue, stringifyJson } from "@spindl/contracts/client";
import { type ReactNode, useEffect, useRef, useState } from "react";
import { counted, formatNumber } from "../format.js";
import { Button } from "../parts/controls.js";
import { Cell, GridRow } from "../parts/grid-row.js";
import { JsonDialog } from "../parts/json-dialog.js";
import { MarkBadges, Notes } from "../parts/marks.js";
import { Pager } from "../parts/pager.js";
import { Answer, Empty } from "../parts/states.js";
import { ExportMenu } from "../spool/export-menu.js";
import { PAGE_ROWS, type SqlPageAnswer, type Statement } from "./use-statement.js";

/** `SELECT *` can give 2,000 columns, and drawing them all would freeze the tab. */
const MAX_COLUMNS = 100;

/** Written out by hand, as an object would lose one of two columns that have the same name. */
function rowJson(columns: string[], row: JsonValue[]): string {
  const members = columns.map((name, index) => `  ${stringifyJson(name)}: ${stringifyJson(row[index])}`);
  return `{\n${members.join(",\n")}\n}`;
}

function Grid({ page }: { page: SqlPageAnswer }): ReactNode {
  const { rows, offset, partial } = page;
  const [opened, setOpened] = useState<number>();
  const scroller = useRef<HTMLDivElement>(null);
  useEffect(() => void scroller.current?.scrollTo({ top: 0 }), [page]);
  const columns = page.columns.slice(0, MAX_COLUMNS);
  const numeric = columns.map((_, index) => rows.some((row) => isJsonNumber(row[index])));

  return (
    <div ref={scroller} className="grid">
      <table>
        <thead>
          <tr>
            <th className="number">#</th>
            {columns.map((name, index) => (
              <th key={index} className={numeric[index] ? "number" : undefined} title={name}>
                <span className="column-name clip">{name}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, place) => (
            <GridRow
              key={place}
              noun="row"
              number={offset + place + 1}
              place={place}
              onOpen={() => setOpened(place)}
            >
              {numeric.map((isNumeric, index) => (
                <Cell key={index} value={row[index] ?? null} numeric={isNumeric} />
              ))}
            </GridRow>
          ))}
        </tbody>
      </table>
      {opened !== undefined && (
        <JsonDialog
          title={`Row ${offset + opened + 1}`}
          json={rowJson(page.columns, rows[opened] ?? [])}
          partial={partial}
          onClose={() => setOpened(undefined)}
        />
      )}
    </div>
  );
}

interface Props {
  sql: string;
  statement: Statement;
  onOffset(offset: number): void;
}

export function SqlResult({ sql, statement, onOffset }: Props): ReactNode {
  if (statement.wasStopped) return <Empty title="Stopped" />;
  return (
    <Answer of={statement.answer}>
      {(page) => {
        const { columns, rows, total_rows: total, partial } = page;
        const tooWide = `The table shows the first ${MAX_COLUMNS} of ${formatNumber(columns.length)} columns. An opened row and an export have all.`;
        return (
          <>
            <header className="row result-header">
              <h2>
                {counted(total, "row")}{" "}
                <span className="muted">in {formatNumber(Math.ceil(page.ms))} ms</span>
              </h2>
              <MarkBadges of={page} />
              <ExportMenu request={{ sql }} contents="Every row of the result." partial={partial} />
            </header>
            <Notes
              partial={partial}
              notes={[...page.notes, ...(columns.length > MAX_COLUMNS ? [tooWide] : [])]}
            />
            {rows.length > 0 ? (
              <>
                <Grid page={page} />
                <Pager
                  offset={page.offset}
                  shown={rows.length}
                  size={PAGE_ROWS}
                  total={total}
                  onOffset={onOffset}
                />
              </>
            ) : (
              <Empty title={total > 0 ? "This page lies past the last row" : "No rows"}>
                {total > 0 && <Button onClick={() => onOffset(0)}>First page</Button>}
              </Empty>
            )}
          </>
        );
      }}
    </Answer>
  );
}
