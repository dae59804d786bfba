import { type Created, type SpoolerSettings, stringifyJson } from "@spindl/contracts";
import { type ErrorOptions, errorEnvelope, successEnvelope } from "../envelope.js";
import { type Budget, shareOf } from "./budget.js";
import { fit, largest, type Step } from "./fit.js";
import { marksOfAll } from "./marks.js";
import { rankColumns } from "./rank-columns.js";
import { HUGE_NAME_CHARS } from "./rows.js";
import { shortenMiddle, shortenText, shrink } from "./shorten.js";
import { type TablePlan, tableSummary } from "./table-summary.js";
import { WHOLE_TEXT } from "./text-summary.js";
import { fits, maxChars } from "./tokens.js";
import { type ToolNames, withNames } from "./tool-names.js";

/** The service profiles this many tables of one result. */
export const MAX_TABLES = 20;
/** A sample shows what a cell is like. More of it would spend tokens to no end, even where they fit. */
const SAMPLE_CHARS = 500;

/** The service gives at most a hundred samples. */
export function sampleSize(settings: SpoolerSettings): number {
  return Math.min(settings.summarySampleSize, 100);
}

/** Puts a summary in its envelope. `chars` bounds any text that the envelope adds. */
export type Frame = (summary: unknown, chars: number) => unknown;

export const successFrame: Frame = (summary) => successEnvelope(summary);

export function errorFrame(text: string, options: ErrorOptions): Frame {
  return (data, chars) => {
    const own = options.suggestion ? `${shortenText(options.suggestion, chars)} ` : "";
    const suggestion = `${own}The whole error text is in the spool below.`;
    return { ...errorEnvelope(shortenMiddle(text, chars), { ...options, suggestion }), data };
  };
}

type Plan = TablePlan &
  Record<"tables" | "listed" | "columns" | "rest" | "notes" | "partial" | "advice", number>;

function instructions(
  hasText: boolean,
  cut: { columns: boolean; tables: boolean; rest: boolean },
  compact: boolean,
): string {
  return [
    "The whole result is stored.",
    compact
      ? "Compute answers with @spooler_sql."
      : "Filter, search and sort it with @spooler_query; count, sum and group it with @spooler_aggregate.",
    "@spooler_read gives the original text, or with row and column one whole record or cell.",
    hasText &&
      "It also gives numbered lines: a range with line and lines, or each match of search with its context.",
    cut.columns && "Omitted columns can be queried too: @spooler_list with spool_id (and search) shows them.",
    cut.tables && "@spooler_list shows the other spools.",
    cut.rest && "response_data is shortened; the original text has all of it.",
  ]
    .filter(Boolean)
    .join(" ");
}

/**
 * The reply that stands for a stored result, with as much as a model needs to write its first query.
 * The members of `meta` join `_spooler_meta`. With `compact`, it hints only at the tools of that profile.
 */
export function fitSummary(
  created: Created,
  frame: Frame,
  names: ToolNames,
  budget: Budget,
  meta: object = {},
  compact = false,
): string {
  const { spools, response_data, notes } = created;
  const tables = spools.slice(0, MAX_TABLES).map((spool) => {
    const columns = spool.profiles.map(({ name }) => name);
    return { spool, ranked: rankColumns(columns, spool.profiles, spool.total_records) };
  });
  const hasText = spools.some(({ text_profile }) => text_profile);
  const { partial, ...trust } = marksOfAll(spools, budget);

  const render = (plan: Plan): unknown => {
    const rest = shrink(response_data, plan.rest);
    const shown = tables
      .slice(0, plan.tables)
      .map((table, index) =>
        tableSummary(table, index === 0 ? plan.columns : Math.ceil(plan.columns / 2), plan, names, compact),
      );
    const listed = spools.slice(shown.length, shown.length + plan.listed);
    const cut = {
      columns: shown.some((table) => "omitted_columns" in table),
      tables: shown.length < spools.length,
      rest: rest !== response_data,
    };
    const summary = {
      ...trust,
      response_data: rest,
      spooled_data: shown,
      _spooler_meta: {
        source_tool: shortenText(spools[0]?.source_tool ?? "", Math.min(4 * plan.cell, 200)),
        total_spools: spools.length,
        total_spooled_records: spools.reduce((sum, { total_records }) => sum + total_records, 0),
        ...meta,
        ...(partial && { partial: shortenText(partial, plan.partial) }),
        ...(listed.length > 0 && {
          other_spools: listed.map(({ spool_id, array_path, total_records }) => ({
            spool_id,
            source_array: shortenText(array_path, plan.cell),
            total_records,
          })),
        }),
        ...(notes.length > 0 && { notes: shrink(notes, plan.notes) }),
        instructions: plan.advice
          ? withNames(instructions(hasText, cut, compact), names)
          : "Cut to fit; see the spooler tools.",
      },
    };
    return frame(summary, plan.rest);
  };

  const all = maxChars(budget);
  const within = (share: number, write: (chars: number) => unknown): number =>
    largest(0, all, (chars) => fits(stringifyJson(write(chars)), shareOf(budget, share)));
  const widest = Math.max(...tables.map(({ ranked }) => ranked.length));
  const samples = Math.max(...tables.map(({ spool }) => spool.sample_records.length));
  const steps: Step<keyof Plan>[] = [
    ["name", HUGE_NAME_CHARS],
    ["cell", 60],
    ["notes", within(1 / 6, (chars) => shrink(notes, chars))],
    ["rest", within(1 / 3, (chars) => frame(shrink(response_data, chars), chars))],
    ["values", 160],
    ["columns", 12],
    ["samples", 1],
    ["values", 60],
    ["headings", 20],
    ["patterns", 3],
    ["ends", 120],
    ["columns", 6],
    ["tables", 1],
    ["listed", 0],
    ["rest", 200],
    ["values", 0],
    ["samples", 0],
    ["headings", 0],
    ["patterns", 0],
    ["advice", 0],
    ["columns", 0],
    ["ends", 0],
    ["rest", 0],
    ["notes", 0],
    ["cell", 0],
    ["partial", 0],
  ];
  const counts = { tables: tables.length, listed: 10, columns: 2 * widest, samples, advice: 1 };
  const lengths = { cell: SAMPLE_CHARS, values: all, rest: all, notes: all, partial: all, name: all };
  return fit(budget, { ...counts, ...lengths, ...WHOLE_TEXT }, steps, render);
}
