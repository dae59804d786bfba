import { type FromSpool, type Noted, ROW_COLUMN, type Row, stringifyJson } from "@spindl/contracts";
import {
  type Budget,
  bestColumns,
  fit,
  fits,
  HUGE_NAME_CHARS,
  marksOf,
  maxChars,
  projectRows,
  type Step,
  shrink,
  withPositions,
} from "@spindl/core";
import type { PrefixResolver } from "@spindl/prefix";

const SHORT_CELL_CHARS = 80;
/** A reply loses rows before it has fewer columns than this. */
const FEW_COLUMNS = 8;

/** Rows of an answer: records, groups or values. */
export interface PageOfRows extends FromSpool, Noted {
  columns: string[];
  results: Row[];
  offset: number;
  /** How many rows the reply holds when nothing is cut. */
  expected: number;
  /** Whether the rows are records, which have a position. */
  records: boolean;
  /** Given where the caller left the choice of columns to us. The first `needed` are always shown. */
  rank?(): Promise<{ ranked: string[]; needed: number }>;
  /** Text that the query looked for, which a shortened cell keeps in view. */
  sought?: RegExp;
  /** What the reply repeats of the request. */
  echo?: { field: string; request: Record<string, unknown> };
  /** The reply's own fields for the rows that are shown. */
  body(rows: Row[], columns: string[]): object;
}

/** How many of `total` rows a page of rows of this size holds. */
export function rowsDue(offset: number, size: number, total: number): number {
  return Math.max(0, Math.min(size, total - offset));
}

type Plan = Record<"cell" | "columns" | "rows" | "notes", number>;

function guidanceFor(
  page: PageOfRows,
  cut: { cells: boolean; columns: boolean; rows: boolean },
  next: number,
): string {
  const cells = page.records
    ? `@spooler_read with row (the _row) and column gives a shortened cell whole${page.sought ? ", and with search every match in it" : ""}.`
    : "To get a shortened value whole, find its record with @spooler_query (starts_with), then use @spooler_read.";
  const columns = page.rank
    ? "Name the columns you need in `columns`; @spooler_list with spool_id shows them all."
    : "Ask for fewer columns at a time.";
  return [
    cut.cells && cells,
    cut.columns && columns,
    cut.rows && `Continue with offset ${next}, not the next page.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** Shortens long cells first, then shows fewer columns, and only then fewer rows. */
export async function fitPage(page: PageOfRows, names: PrefixResolver, budget: Budget): Promise<string> {
  const { results, notes, echo } = page;
  let ranked = page.columns;
  const render = (plan: Plan): unknown => {
    const columns = bestColumns(page.columns, ranked, plan.columns);
    const { rows, shortened } = projectRows(results.slice(0, plan.rows), columns, plan.cell, page.sought);
    const omitted = { columns: page.columns.length - columns.length, rows: page.expected - rows.length };
    const cut = { cells: shortened.length > 0, columns: omitted.columns > 0, rows: omitted.rows > 0 };
    const isCut = cut.cells || cut.columns || cut.rows;
    const guidance =
      plan.notes > 0 ? guidanceFor(page, cut, page.offset + rows.length) : "Ask for less at a time.";
    return {
      success: true,
      ...marksOf(page, budget),
      spool_id: page.spool_id,
      ...(isCut && page.records
        ? page.body(withPositions(rows, results), [...new Set([ROW_COLUMN, ...columns])])
        : page.body(rows, columns)),
      ...(echo && { [echo.field]: shrink(echo.request as Row, Math.min(plan.notes, 400)) }),
      ...(notes.length > 0 && { notes: shrink(notes, plan.notes) }),
      ...(isCut && {
        truncated: {
          ...(cut.cells && { shortened_columns: shrink(shortened, Math.min(plan.notes, 200)) }),
          ...(cut.columns && { omitted_columns: omitted.columns }),
          ...(cut.rows && { omitted_rows: omitted.rows }),
          guidance: names.resolvePlaceholders(guidance),
        },
      }),
    };
  };

  const whole = {
    cell: maxChars(budget),
    notes: budget.tokens,
    columns: page.columns.length,
    rows: results.length,
  };
  let fewest = whole.columns;
  const few = Math.min(FEW_COLUMNS, page.columns.filter((name) => name.length <= HUGE_NAME_CHARS).length);
  if (page.rank && fewest > few) {
    // Ranking asks the service for the columns' statistics, which a reply that fits can do without.
    const text = stringifyJson(render(whole));
    if (fits(text, budget)) return text;
    const ranking = await page.rank();
    ranked = ranking.ranked;
    fewest = few < FEW_COLUMNS ? few : Math.max(few, ranking.needed);
  }
  const steps: Step<keyof Plan>[] = [
    ["cell", SHORT_CELL_CHARS],
    ["columns", fewest],
    ["rows", 1],
    ["columns", 1],
    ["notes", 0],
    ["cell", 0],
    ["columns", 0],
  ];
  return fit(budget, whole, steps, render);
}
