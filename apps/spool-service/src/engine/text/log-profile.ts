import type { ColumnProfile, LogProfile, SeverePattern } from "@spindl/contracts";
import { severityOf } from "../../detect/log/level.js";
import type { Table } from "../store/open-result.js";
import { sqlColumn } from "./lines.js";

const LISTED = 20;

const profileOf = (table: Table, name: string): ColumnProfile | undefined =>
  table.columns.find(({ profile }) => profile.name === name)?.profile;

/** A column's commonest values with their counts, and how many values it has. */
function commonest(table: Table, name: string): { counts: [string, number][]; total: number } {
  const column = sqlColumn(table, name);
  if (!column) return { counts: [], total: 0 };
  // The ingest has counted them if they are few.
  const known = profileOf(table, name)?.top_values;
  if (known) {
    return {
      counts: known.slice(0, LISTED).map(({ value, count }) => [String(value), count]),
      total: known.length,
    };
  }
  const rows = table.db
    .prepare<[], [string, number, number]>(
      `SELECT CAST(${column} AS TEXT), count(*), count(*) OVER () FROM ${table.sqlName}
       WHERE ${column} IS NOT NULL GROUP BY ${column} ORDER BY 2 DESC LIMIT ${LISTED}`,
    )
    .raw()
    .all();
  return { counts: rows.map(([value, count]) => [value, count]), total: rows[0]?.[2] ?? 0 };
}

function severePatterns(
  table: Table,
  levels: LogProfile["levels"],
): Pick<LogProfile, "severe" | "total_severe"> {
  const rarestFirst = levels.toReversed();
  const named = ["error", "warning"].flatMap((wanted) =>
    rarestFirst.filter(({ severity }) => severity === wanted),
  );
  if (named.length === 0) return { severe: [], total_severe: 0 };
  const rows = table.db
    .prepare<[{ levels: string }], SeverePattern & { total: number }>(
      `SELECT ${sqlColumn(table, "level")} AS level, ${sqlColumn(table, "pattern")} AS pattern,
         count(*) AS count, min(rowid) AS first_line, count(*) OVER () AS total
       FROM ${table.sqlName} WHERE level IN (SELECT value FROM json_each(@levels)) GROUP BY 1, 2
       ORDER BY (SELECT key FROM json_each(@levels) WHERE value = level), count, first_line LIMIT ${LISTED}`,
    )
    .all({ levels: JSON.stringify(named.map(({ level }) => level)) });
  return {
    severe: rows.map(({ total, ...row }) => ({ ...row, pattern: String(row.pattern ?? "") })),
    total_severe: rows[0]?.total ?? 0,
  };
}

/** Times of day alone are no dates, so their column has no period of its own. */
function periodOf(table: Table): LogProfile["period"] {
  const time = sqlColumn(table, "time");
  const ends = `SELECT CAST(min(${time}) AS TEXT) AS min, CAST(max(${time}) AS TEXT) AS max FROM ${table.sqlName}`;
  return time
    ? (profileOf(table, "time")?.period ?? table.db.prepare<[], LogProfile["period"]>(ends).get())
    : undefined;
}

/** Undefined for lines that are not a log. */
export function logProfile(table: Table): LogProfile | undefined {
  const patterns = commonest(table, "pattern");
  if (patterns.total === 0) return undefined;
  const levels = commonest(table, "level").counts.map(([level, count]) => ({
    level,
    severity: severityOf(level),
    count,
  }));
  return {
    period: periodOf(table),
    levels,
    patterns: patterns.counts.map(([pattern, count]) => ({ pattern, count })),
    total_patterns: patterns.total,
    ...severePatterns(table, levels),
  };
}
