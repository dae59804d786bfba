import { columnsOf, hasMisfit, hasValue, isTyped, wordCount } from "../grid/columns.js";
import { extentOf, filledCount, type Row, sampleOf, shareOf } from "../grid/grid.js";
import { gridTable } from "../grid/grid-table.js";
import { findHeader, type Header, NO_HEADER } from "../grid/header.js";
import { searchRegions } from "../regions.js";
import type { Recogniser } from "../search.js";
import { delimitedRows, type RowTest } from "./delimited-rows.js";
import { stackedTables } from "./stacked-tables.js";

const DELIMITERS = ["\t", ";", "|", ","];
const SAMPLE_BYTES = 256 * 1024;
const MIN_HEADLESS_ROWS = 10;
/** A hunk of a diff, the rule of a Markdown table, or a log's time with a comma before the milliseconds. */
const NO_TABLE =
  /^@@ -\d|^[ :|]{0,4}-{3,}[ :]{0,2}\||^\|[ :]{0,2}-{3}|^\[?[\d/-]+[ T]\d\d:\d\d:\d\d,\d{3}\b/m;
const LOG_OR_CODE =
  /[={}[\]()<>;"'`]|^ |\b(TRACE|DEBUG|INFO|WARN|WARNING|ERROR|FATAL)\b|^(debug|info|warn|error)$/;

interface Dialect {
  delimiter: string;
  header: Header;
  /** The header, or the first row if there is none. */
  first: Row;
  body: Row[];
}

const decode = (bytes: Buffer): string => bytes.toString().replace(/\r\n?/g, "\n");

/** Rows without a header must be very regular, and hold nothing that logs and code have. */
function headless(sample: Row[]): Header | undefined {
  const rows = sample.filter((row) => filledCount(row) > 0).slice(0, -1);
  const width = rows[0]?.length ?? 0;
  const isPlain = (cell: string): boolean => !LOG_OR_CODE.test(cell) && wordCount(cell) <= 4;
  const isTable =
    rows.length >= MIN_HEADLESS_ROWS &&
    shareOf(rows, (row) => row.length === width && filledCount(row) > 1 && row.every(isPlain)) > 0.9 &&
    rows.some((row) => extentOf(row) === width);
  return isTable ? NO_HEADER : undefined;
}

/** Whether enough rows have the header's cells. Under a weak header they must also be unlike prose. */
function isRegular({ header, first, body }: Dialect): boolean {
  const rows = body.filter((row) => filledCount(row) > 0);
  if (header.isStrong) {
    const columns = columnsOf(rows, first.length);
    return shareOf(rows, (row) => row.length > 1 && hasValue(row, columns)) > 0.5;
  }
  const isShortened = (row: Row): boolean =>
    row.length > 1 && row.length < first.length && !row.some((cell) => cell.startsWith(" "));
  return shareOf(rows, (row) => row.length === first.length || isShortened(row)) > 0.8;
}

function dialectOf(head: string): Dialect | undefined {
  const dialects = DELIMITERS.flatMap((delimiter) => {
    if (!head.includes(delimiter)) return [];
    const sample = sampleOf(delimitedRows(head, delimiter));
    if (sample.some((row) => NO_TABLE.test(row.slice(0, 2).join(delimiter).split("\n")[0] ?? ""))) return [];
    const header = findHeader(sample) ?? headless(sample);
    if (!header) return [];
    const first = sample[Math.max(0, header.at)] as Row;
    return [{ delimiter, header, first, body: sample.slice(header.at + 1) }].filter(isRegular);
  });
  // A stray tab or semicolon in a cell makes a narrower header than the real delimiter does.
  const rank = ({ header, first }: Dialect): number => (header.at < 0 ? 0 : filledCount(first));
  return dialects.sort((a, b) => rank(b) - rank(a))[0];
}

function rowTest({ first, body }: Dialect): RowTest {
  const columns = columnsOf(body, first.length);
  const hasTypes = columns.some(isTyped);
  return (cells) => {
    if (hasTypes) return cells.length > 1 && hasValue(cells, columns) && !hasMisfit(cells, columns);
    return cells.length === first.length ? undefined : false;
  };
}

/** Values separated by commas, semicolons, bars or tabs. */
export const delimited: Recogniser = (source, search) => {
  const { bytes } = source;
  if (bytes.length <= search.tableBytes) return undefined;
  const dialect = dialectOf(decode(bytes.subarray(0, SAMPLE_BYTES)));
  if (!dialect) return undefined;
  const stacked = searchRegions(source, search, [stackedTables(dialect.delimiter, dialect.first)]);
  if (stacked) return stacked;

  const { delimiter, header, first } = dialect;
  const text = decode(bytes);
  const looksLikeRow = rowTest(dialect);
  const isPadded = first.slice(1, extentOf(first)).every((name) => name !== name.trim());
  function* trimmed(rows: Iterable<Row>): Iterable<Row> {
    for (const row of rows) {
      for (let index = 0; index < row.length; index++) row[index] = (row[index] as string).trim();
      yield row;
    }
  }
  const rows = (): Iterable<Row> => delimitedRows(text, delimiter, looksLikeRow);
  const shape = delimiter === "\t" ? "tsv" : "csv";
  return gridTable(
    { shape, separator: delimiter, rows: isPadded ? () => trimmed(rows()) : rows },
    header,
    source,
  );
};
