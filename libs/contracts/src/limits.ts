import { SpoolError } from "./errors.js";

const MB = 1024 * 1024;

export const MAX_PAGE_ROWS = 1000;
export const MAX_SQL_ROWS = 100_000;
export const MAX_PAGE_CHARS = 16 * MB;
export const MAX_STATEMENT_CHARS = 500_000;
/** An event has only this much of a request, or of its statement. */
export const MAX_LOGGED_REQUEST_CHARS = 4000;

/** Fixed bounds on one request. A query's work is bounded by its deadline and memory cap, which are settings. */
export const LIMITS = {
  upload_bytes: { max: 320 * MB, counts: "bytes in one result" },
  stream_bytes: { max: 8192 * MB, counts: "bytes in one stream of records or one join" },
  unpacked_bytes: { max: 320 * MB, counts: "bytes unpacked from one result's workbooks and PDFs" },
  nesting: { max: 200, counts: "levels of nesting" },
  columns: { max: 50_000, counts: "columns in one result" },
  records: { max: 20_000_000, counts: "records in one table of a result" },
  references: { max: 2000, counts: "columns named in one query" },
  list_length: { max: 5000, counts: "filter values in one query" },
  row_chars: { max: 64 * MB, counts: "characters in one row of an answer" },
  join_rows: { max: 5_000_000, counts: "rows in one join" },
  sheet_rows: { max: 1_048_575, counts: "rows for a workbook" },
  sheet_columns: { max: 16_384, counts: "columns for a workbook" },
  sheet_cell_chars: { max: 32_767, counts: "characters for one cell of a workbook" },
  sheet_bytes: { max: 4000 * MB, counts: "bytes for a workbook" },
} as const;

export type LimitName = keyof typeof LIMITS;

export function checkLimit(limit: LimitName, amount: number, suggestion?: string): void {
  const { max, counts } = LIMITS[limit];
  if (amount <= max) return;
  throw new SpoolError("LIMIT_EXCEEDED", `Too many ${counts}: ${amount}, where the limit is ${max}.`, {
    limit,
    ...(suggestion && { suggestion }),
  });
}
