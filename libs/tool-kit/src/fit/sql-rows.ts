import { type Marks, nextOffset, type SqlAnswer } from "@spindl/contracts";
import { type Budget, fit, marksOf, maxChars, type Step, shortenText, shrink } from "@spindl/core";
import type { PrefixResolver } from "@spindl/prefix";

const SHORT_CELL_CHARS = 60;

type Plan = Record<"rows" | "cell" | "columns" | "notes", number>;

/** Shows fewer rows first, as the next call can get the others. Only a row that does not fit by itself is cut. */
export function fitSqlRows(
  answer: Marks & SqlAnswer,
  offset: number,
  names: PrefixResolver,
  budget: Budget,
): string {
  const { total_rows, notes } = answer;
  const render = (plan: Plan): unknown => {
    const whole = answer.rows.slice(0, plan.rows).map((row) => row.slice(0, plan.columns));
    const rows = whole.map((row) => row.map((cell) => shrink(cell, plan.cell)));
    const columns = answer.columns
      .slice(0, plan.columns)
      .map((name) => shortenText(name, Math.max(plan.cell, SHORT_CELL_CHARS)));
    const shortened = columns.filter((_, index) => rows.some((row, at) => row[index] !== whole[at]?.[index]));
    const omitted = answer.columns.length - columns.length;
    const guidance = [
      omitted > 0 && "Select fewer columns.",
      shortened.length > 0 &&
        plan.notes > 0 &&
        "substr() gives a long value in parts, and @spooler_read with row (the _row) and column a whole cell.",
    ];
    const next_offset = nextOffset(offset, rows.length, total_rows);
    return {
      success: true,
      ...marksOf(answer, budget),
      columns,
      rows,
      ...(rows.length < total_rows && { total_rows }),
      ...(next_offset !== null && { next_offset }),
      ...((omitted > 0 || shortened.length > 0) && {
        truncated: {
          ...(shortened.length > 0 && { shortened_columns: shrink(shortened, Math.min(plan.notes, 200)) }),
          ...(omitted > 0 && { omitted_columns: omitted }),
          guidance: names.resolvePlaceholders(guidance.filter(Boolean).join(" ")),
        },
      }),
      ...(notes.length > 0 && { notes: shrink(notes, plan.notes) }),
    };
  };
  const whole = {
    rows: answer.rows.length,
    cell: maxChars(budget),
    columns: answer.columns.length,
    notes: budget.tokens,
  };
  const steps: Step<keyof Plan>[] = [
    ["rows", 1],
    ["cell", SHORT_CELL_CHARS],
    ["columns", 1],
    ["notes", 0],
    ["cell", 0],
    ["columns", 0],
  ];
  return fit(budget, whole, steps, render);
}
