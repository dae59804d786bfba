import type * as contracts from "@spindl/contracts";
import { type Parsed, SpoolError } from "@spindl/contracts";
import { codeOf, isDiskFull } from "../failures.js";
import { checkSheet, formatBatch } from "./export/format-batch.js";
import { storedFile } from "./export/stored-file.js";
import { ingest, ingestWithFiles } from "./ingest/ingest.js";
import { join } from "./join.js";
import { bringUpToDate } from "./older-formats.js";
import { aggregate } from "./query/aggregate.js";
import { describe } from "./query/describe.js";
import { distinct } from "./query/distinct.js";
import { histogram } from "./query/histogram.js";
import { matchingRows, query } from "./query/query.js";
import { read } from "./query/read.js";
import { readRows } from "./query/rows.js";
import { callRows } from "./sql/call-rows.js";
import { type OpenSelect, withSelect } from "./sql/open-select.js";
import { saveAsFile, saveAsSpool } from "./sql/save-select.js";
import { sqlPage } from "./sql/sql-page.js";
import { openStored, release, trimHandles } from "./store/handles.js";
import { corrupt, type Table } from "./store/open-result.js";
import type { DraftFiles, ResultFiles, SpoolLocations, TableLocation } from "./tasks.js";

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

/**
 * The engine's work. Each task is synchronous, belongs in a worker and fails with a SpoolError.
 * The engine does not fsync, rename or remove files.
 */
export const tasks = {
  /** Reads `files.source`, may append to it, and creates `files.database`. */
  ingest: (files: ResultFiles, request: Parsed<typeof contracts.createRequest>) =>
    coded(() => ingest(files, request)),
  /** Creates both of `files`. */
  join: (
    files: DraftFiles,
    left: TableLocation,
    right: TableLocation,
    request: Parsed<typeof contracts.joinRequest>,
  ) => coded(() => join(files, openTable(left), openTable(right), request)),
  describe: onTable(describe),
  query: onTable(query),
  aggregate: onTable(aggregate),
  distinct: onTable(distinct),
  histogram: onTable(histogram),
  read: onTable(read),
  /** Every matching row number in order, with the columns asked for, or else all of the table's. */
  matchRows: onTable((table, view: Parsed<typeof contracts.viewRequest>, format?: contracts.FileFormat) => {
    const { rows } = matchingRows(table, view, 0, table.records);
    const chosen = Boolean(view.columns?.length);
    const columns = chosen
      ? readRows(table, [], view.columns).columns
      : table.columns.map(({ profile }) => profile.name);
    if (format === "xlsx") checkSheet(table, rows, { format, columns, chosen, done: 0 });
    return { rows, columns };
  }),
  /** The text of a leading part of the rows: at least one, and no more than fit in a reply. */
  formatBatch: onTable(formatBatch),
  storedFile: onTable(storedFile),
  sql: (spools: SpoolLocations, request: Parsed<typeof contracts.sqlRequest>) =>
    onSelect(spools, request.sql, (select) =>
      request.for_calls
        ? callRows(
            select,
            Object.values(spools).map((at) => openTable(at)),
            request.limit,
          )
        : sqlPage(select, request),
    ),
  /** Creates both of `files`. */
  save: (files: DraftFiles, spools: SpoolLocations, request: Parsed<typeof contracts.saveRequest>) =>
    onSelect(spools, request.sql, (select) => saveAsSpool(select, files, request.sample_size)),
  /** Writes every row of a statement to `files.source`, and gives their number. */
  exportSql: (
    files: DraftFiles,
    spools: SpoolLocations,
    request: Parsed<typeof contracts.sqlExportRequest>,
  ) => onSelect(spools, request.sql, (select) => saveAsFile(select, files, request.format)),
  release,
};

/** As `tasks.ingest`, but an upload may be a file or carry some. It is the only work that is not synchronous. */
export const ingestUpload: typeof ingestWithFiles = (files, request, arrival) =>
  ingestWithFiles(files, request, arrival).catch((error) =>
    coded(() => {
      throw error;
    }),
  );

export type Tasks = typeof tasks;
