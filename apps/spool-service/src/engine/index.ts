import { SpoolError } from "@spindl/contracts";
import { codeOf, isDiskFull } from "../failures.js";
import { formatBatch } from "./export/format-batch.js";
import { ingest } from "./ingest/ingest.js";
import { join } from "./join.js";
import { bringUpToDate } from "./older-formats.js";
import { aggregate } from "./query/aggregate.js";
import { describe } from "./query/describe.js";
import { distinct } from "./query/distinct.js";
import { histogram } from "./query/histogram.js";
import { matchingRows, query } from "./query/query.js";
import { read } from "./query/read.js";
import { readRows } from "./query/rows.js";
import { type OpenSelect, withSelect } from "./sql/open-select.js";
import { saveAsFile, saveAsSpool } from "./sql/save-select.js";
import { sqlPage } from "./sql/sql-page.js";
import { openStored, release, trimHandles } from "./store/handles.js";
import { corrupt, type Table } from "./store/open-result.js";
import type { SpoolLocations, TableLocation, Tasks } from "./tasks.js";

const TOO_INTRICATE =
  /^(too many|at most \d+ tables|Expression tree is too large|LIKE or GLOB pattern too complex)/;

/** Gives the failures of SQLite and the file system their codes. */
function coded<Value>(work: () => Value): Value {
  try {
    trimHandles();
    return work();
  } catch (error) {
    if (error instanceof SpoolError || !(error instanceof Error)) throw error;
    const code = codeOf(error);
    if (isDiskFull(error)) {
      throw new SpoolError("LIMIT_EXCEEDED", `The spool service's disk is full (${error.message}).`, {
        limit: "disk",
      });
    }
    if (code === "SQLITE_TOOBIG" || error instanceof RangeError || TOO_INTRICATE.test(error.message)) {
      throw new SpoolError("LIMIT_EXCEEDED", `A value or the query itself is too large: ${error.message}.`, {
        limit: "sqlite",
      });
    }
    const isDamage = /^(ENOENT|SQLITE_(CORRUPT|NOTADB|CANTOPEN|IOERR_(SHORT_)?READ))/.test(code);
    if (isDamage) throw corrupt(code === "ENOENT" ? "a file is missing" : error.message);
    if (error instanceof SyntaxError) throw corrupt("a record is not the JSON that was stored");
    throw error;
  }
}

function openTable(at: TableLocation): Table {
  const table = openStored(at);
  bringUpToDate(table);
  return table;
}

const onTable =
  <Rest extends unknown[], Value>(task: (table: Table, ...rest: Rest) => Value) =>
  (at: TableLocation, ...rest: Rest): Value =>
    coded(() => task(openTable(at), ...rest));

function onSelect<Value>(locations: SpoolLocations, sql: string, use: (select: OpenSelect) => Value): Value {
  return coded(() => {
    const spools = Object.entries(locations).map(([spoolId, at]) => ({
      spoolId,
      table: openTable(at),
      file: at.database,
    }));
    return withSelect(spools, sql, use);
  });
}

export const tasks: Tasks = {
  ingest: (files, request) => coded(() => ingest(files, request)),
  join: (files, left, right, request) => coded(() => join(files, openTable(left), openTable(right), request)),
  describe: onTable(describe),
  query: onTable(query),
  aggregate: onTable(aggregate),
  distinct: onTable(distinct),
  histogram: onTable(histogram),
  read: onTable(read),
  matchRows: onTable((table, view) => ({
    rows: matchingRows(table, view, 0, table.records).rows,
    columns: view.columns?.length
      ? readRows(table, [], view.columns).columns
      : table.columns.map(({ profile }) => profile.name),
  })),
  formatBatch: onTable(formatBatch),
  sql: (spools, request) => onSelect(spools, request.sql, (select) => sqlPage(select, request)),
  save: (files, spools, { sql, sample_size }) =>
    onSelect(spools, sql, (select) => saveAsSpool(select, files, sample_size)),
  exportSql: (file, spools, { sql, format }) =>
    onSelect(spools, sql, (select) => saveAsFile(select, file, format)),
  release,
};
