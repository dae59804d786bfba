import type { ColumnProfile, SpoolDescription } from "@spindl/contracts";
import { distinctOf, rangeOf, readingOf, topValuesOf, typeOf } from "./profile.js";
import { bestColumns, projectRows, withPositions } from "./rows.js";
import { shortenText } from "./shorten.js";
import { firstRead, type TextPlan, textMembers } from "./text-summary.js";
import type { ToolNames } from "./tool-names.js";

/** The columns whose values a log's summary tells in its own way, or has no use for. */
const TOLD_OF_A_LOG = ["time", "level", "pattern", "part_of"];

export type TablePlan = TextPlan & Record<"samples" | "values" | "cell" | "name", number>;

export interface RankedTable {
  spool: SpoolDescription;
  ranked: string[];
}

/** A table's entry in a JSON summary, with the best `count` of its columns. */
export function tableSummary(
  table: RankedTable,
  count: number,
  plan: TablePlan,
  names: ToolNames,
  compact: boolean,
): object {
  const { spool } = table;
  const isShort = (name: string): boolean => name.length <= plan.name;
  const ranked = table.ranked.filter(isShort);
  const columns = bestColumns(spool.profiles.map(({ name }) => name).filter(isShort), ranked, count);
  const shown = new Set(columns);
  const profiles = spool.profiles.filter(({ name }) => shown.has(name));
  const byColumn = (tell: (profile: ColumnProfile) => unknown): object =>
    Object.fromEntries(profiles.map((profile) => [profile.name, tell(profile)]));
  /** A member that most tables have no use for. */
  const ifAny = (field: string, tell: (profile: ColumnProfile) => unknown): object =>
    profiles.some(tell) ? { [field]: byColumn(tell) } : {};
  const omitted = spool.total_columns - columns.length;
  // A name alone costs little, and is enough to query by.
  const further = ranked.slice(count, 2 * count).filter((name) => name.length <= plan.cell);
  const samples = spool.sample_records.slice(0, plan.samples);
  const { rows, shortened } = projectRows(samples, columns, plan.cell);
  const { text_profile: text } = spool;
  const { spool_id } = spool;
  const hint = (tool: string, args: object): string => `${names(tool)} ${JSON.stringify(args)}`;
  const tableHint = compact
    ? hint("spooler_sql", { sql: `SELECT * FROM ${spool_id} LIMIT 20` })
    : hint("spooler_query", { spool_id });
  return {
    spool_id,
    source_array: shortenText(spool.array_path, Math.min(4 * plan.cell, 200)),
    total_records: spool.total_records,
    columns,
    ...(omitted > 0 && { omitted_columns: omitted, some_omitted: further }),
    column_types: byColumn(typeOf),
    ...ifAny("read_as", readingOf),
    ...ifAny("sql_names", ({ sql_name }) => sql_name),
    statistics: {
      distinct_value_counts: byColumn(distinctOf),
      numeric_ranges: byColumn((profile) => rangeOf(profile, plan.cell)),
      ...ifAny("date_ranges", ({ period }) => period),
      null_counts: byColumn(({ null_count }) => null_count || undefined),
      // Where room is short, values that never repeat are no categories.
      top_values: byColumn((profile) =>
        (omitted > 0 && profile.top_values?.[0]?.count === 1) ||
        (text?.log && TOLD_OF_A_LOG.includes(profile.name))
          ? undefined
          : topValuesOf(profile, plan.values, plan.cell),
      ),
    },
    sample_records: omitted > 0 || shortened.length > 0 ? withPositions(rows, samples) : rows,
    ...(text && textMembers(text, plan, rows.length)),
    query_hint: text ? hint("spooler_read", { spool_id, ...firstRead(text) }) : tableHint,
  };
}
