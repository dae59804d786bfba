import { columnsOf, hasMisfit, hasValue, isTyped, wordCount } from "../grid/columns.js";
import { extentOf, filledCount, type Row, sampleOf, shareOf } from "../grid/grid.js";
import { gridTable } from "../grid/grid-table.js";
import { believedHeader, findHeader, type Header, NO_HEADER } from "../grid/header.js";
import { searchRegions } from "../regions.js";
import { type Found, type Recogniser, type Search, type Source, withDoubt } from "../search.js";
import { NEARLY_ALL, RARE } from "../thresholds.js";
import { delimitedRows, type RowModel } from "./delimited-rows.js";
import { stackedTables } from "./stacked-tables.js";

const DELIMITERS = ["\t", ";", "|", ","];
const SAMPLE_BYTES = 256 * 1024;
const MIN_HEADLESS_ROWS = 10; // Set by corpus/tables/tsv-sequences-no-header.
const MAX_HEADLESS_WORDS = 4; // In one cell: corpus/tables/tsv-sequences-no-header.
/** A hunk of a diff, the rule of a Markdown table, or a log's time with a comma before the milliseconds. */
const NO_TABLE =
  /^@@ -\d|^[ :|]{0,4}-{3,}[ :]{0,2}\||^\|[ :]{0,2}-{3}|^\[?[\d/-]+[ T]\d\d:\d\d:\d\d,\d{3}[\s\]|;]/m;
const LEVEL = /\b(TRACE|DEBUG|INFO|WARN|WARNING|ERROR|FATAL)\b|^(debug|info|warn|error)$/;
const CODE = /[={}[\]()<>;"'`]|^ /;
const LEFT_OVER = "Not counted as records: rows under another header, which are in response_data.";

interface Dialect {
  delimiter: string;
  header: Header;
  /** The header, or the first row if there is none. */
  first: Row;
  body: Row[];
}

const decode = (bytes: Buffer): string => bytes.toString().replace(/\r\n?/g, "\n");

/** Whether a cell is a piece of a sentence or of a call, which a comma has cut. */
const isOpenEnded = (cell: string): boolean =>
  /^ |;$/.test(cell) || cell.split(/[([{]/).length > cell.split(/[)\]}]/).length;

/** Where no row looks like names, the rows must be very regular, and hold nothing that logs and code have. */
function byRegularity(sample: Row[]): Header | undefined {
  const rows = sample.filter((row) => filledCount(row) > 0).slice(0, -1);
  const width = rows[0]?.length ?? 0;
  if (rows.length < MIN_HEADLESS_ROWS || !rows.some((row) => extentOf(row) === width)) return undefined;
  const isValid = rows.every((row) => row.length === width && !row.some(isOpenEnded));
  const header = isValid && width > 1 && sample[0] === rows[0] ? believedHeader(rows) : undefined;
  if (header) return header;
  // Beside a column of numbers, as sqlite3 prints them, a cell may hold any text. A log begins with its time.
  const columns = isValid ? columnsOf(rows, width) : [];
  const isFree = columns.some(({ kind }) => kind === "number") && !/\d:\d\d/.test(rows[0]?.[0] ?? "");
  const isPlain = (cell: string): boolean =>
    !LEVEL.test(cell) && (isFree || (!CODE.test(cell) && wordCount(cell) <= MAX_HEADLESS_WORDS));
  const isRow = (row: Row): boolean => row.length === width && filledCount(row) > 1 && row.every(isPlain);
  // Nearly all rows must be such: corpus/tables/csv-sqlite-no-header.
  return rows[0]?.every(isPlain) && shareOf(rows, isRow) > 1 - RARE ? NO_HEADER : undefined;
}

/** Whether enough rows have the header's cells. Under a weak header they must also be unlike prose. */
function isRegular({ header, first, body }: Dialect): boolean {
  const rows = body.filter((row) => filledCount(row) > 0);
  if (header.isStrong) {
    const columns = columnsOf(rows, first.length);
    const isRow = (row: Row): boolean =>
      row.length > 1 && (hasValue(row, columns) || (row.length === first.length && !hasMisfit(row, columns)));
    return shareOf(rows, isRow) > 0.5;
  }
  const isShortened = (row: Row): boolean =>
    row.length > 1 && row.length < first.length && !row.some((cell) => cell.startsWith(" "));
  const odd = rows.filter((row) => row.length !== first.length && !isShortened(row));
  // Among a few rows, as in a tool's short last page, one with an unquoted delimiter is a large share.
  const isSlip = odd.length === 1 && odd[0]?.length === first.length + 1 && header.at === 0 && !header.doubt;
  return rows.length - odd.length > rows.length * NEARLY_ALL || (isSlip && rows.length > 1);
}

function dialectOf(head: string): Dialect | undefined {
  const dialects = DELIMITERS.flatMap((delimiter) => {
    if (!head.includes(delimiter)) return [];
    const sample = sampleOf(delimitedRows(head, delimiter));
    if (sample.some((row) => NO_TABLE.test(row.slice(0, 2).join(delimiter).split("\n")[0] ?? ""))) return [];
    const header = findHeader(sample) ?? byRegularity(sample);
    if (!header) return [];
    const first = sample[Math.max(0, header.at)] as Row;
    return [{ delimiter, header, first, body: sample.slice(header.at + 1) }].filter(isRegular);
  });
  // A stray tab or semicolon in a cell makes a narrower header than the real delimiter does.
  const rank = ({ header, first }: Dialect): number =>
    header.at < 0 || header.isBelieved ? 0 : filledCount(first);
  return dialects.sort((a, b) => rank(b) - rank(a))[0];
}

function rowModel({ first, body }: Dialect): RowModel {
  const columns = columnsOf(body, first.length);
  const hasTypes = columns.some(isTyped);
  return {
    width: first.length,
    fits(cells) {
      if (hasTypes) return cells.length > 1 && hasValue(cells, columns) && !hasMisfit(cells, columns);
      return cells.length === first.length ? undefined : false;
    },
  };
}

/** The rows without the spaces around their cells, nor the empty cell before a frame of bars. */
function* unpadded(rows: Iterable<Row>, isFramed: boolean): Iterable<Row> {
  for (const row of rows) {
    for (let index = 0; index < row.length; index++) row[index] = (row[index] as string).trim();
    if (isFramed && row[0] === "") row.shift();
    yield row;
  }
}

function readTable(source: Source, dialect: Dialect, search: Search): Found | undefined {
  const { delimiter, header, first } = dialect;
  const regions = [...stackedTables(delimiter, first)(source.bytes)];
  const stacked = searchRegions(source, search, [() => regions]);
  if (stacked) return stacked.tables.length < regions.length ? withDoubt(stacked, LEFT_OVER) : stacked;

  const text = decode(source.bytes);
  const model = rowModel(dialect);
  const isFramed =
    delimiter === "|" && [first, ...dialect.body].every((row) => row.length < 2 || row[0] === "");
  const isPadded = isFramed || first.slice(1, extentOf(first)).every((name) => name !== name.trim());
  function rows(): Iterable<Row> {
    const written = delimitedRows(text, delimiter, model);
    return isPadded ? unpadded(written, isFramed) : written;
  }
  const shape = delimiter === "\t" ? "tsv" : "csv";
  const found = gridTable({ shape, separator: delimiter, rows }, header, source);
  for (const table of found?.tables ?? [])
    table.wasLines = header.at < 0 || header.isBelieved || delimiter === "|";
  return found;
}

const sampledDialect = ({ bytes }: Source, search: Search): Dialect | undefined =>
  bytes.length > search.tableBytes ? dialectOf(decode(bytes.subarray(0, SAMPLE_BYTES))) : undefined;

/** Values separated by commas, semicolons, bars or tabs. */
export const delimited: Recogniser = (source, search) => {
  const dialect = sampledDialect(source, search);
  return dialect && readTable(source, dialect, search);
};

/** The same with quoted cells that hold lines or markup, whose tables and fields are part of the cell. */
export const delimitedDocuments: Recogniser = (source, search) => {
  if (!/[,;\t]("[^"]*\n|[^\n]{0,200}<table)/.test(source.bytes.toString("latin1", 0, 16 * 1024)))
    return undefined;
  const dialect = sampledDialect(source, search);
  if (dialect?.header.at !== 0 || dialect.header.doubt) return undefined;
  const hasDocuments = dialect.body.some((row) => row.some((cell) => /\n|<table/.test(cell)));
  return hasDocuments ? readTable(source, dialect, search) : undefined;
};
