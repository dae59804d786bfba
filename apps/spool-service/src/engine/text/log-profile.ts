import type { LogPattern, LogProfile } from "@spindl/contracts";
import { severityOf } from "../../detect/log/level.js";
import type { Table } from "../store/open-result.js";
import { sqlColumn } from "./lines.js";

const LISTED = 20;

type Group = [
  level: string | null,
  pattern: string | null,
  count: number,
  firstLine: number,
  earliest: string | null,
  latest: string | null,
];

/** The first few of many, in bounded memory. */
function best<Item>(order: (a: Item, b: Item) => number): { add(item: Item): void; list(): Item[] } {
  let items: Item[] = [];
  const list = (): Item[] => items.sort(order).slice(0, LISTED);
  const add = (item: Item): void => {
    if (items.push(item) > 10 * LISTED) items = list();
  };
  return { add, list };
}

/** Undefined for lines that are not a log. */
export function logProfile(table: Table): LogProfile | undefined {
  const [level, pattern, time] = ["level", "pattern", "time"].map((name) => sqlColumn(table, name) ?? "NULL");
  if (pattern === "NULL") return undefined;
  const groups = table.db.prepare<[], Group>(
    `SELECT CAST(${level} AS TEXT), CAST(${pattern} AS TEXT), count(*), min(rowid), min(${time}), max(${time})
     FROM ${table.sqlName} GROUP BY 1, 2`,
  );

  const commonest = best<LogPattern>((a, b) => b.count - a.count || a.first_line - b.first_line);
  const rank = ({ severity }: LogPattern): number => (severity === "error" ? 0 : 1);
  const severe = best<LogPattern>((a, b) => rank(a) - rank(b) || a.first_line - b.first_line);
  const levels = new Map<string, number>();
  const totals = { total_patterns: 0, total_severe: 0 };
  let period: LogProfile["period"];
  for (const [level, pattern, count, first_line, min, max] of groups.raw().iterate()) {
    if (min !== null && max !== null) {
      period ??= { min, max };
      if (min < period.min) period.min = min;
      if (max > period.max) period.max = max;
    }
    if (level !== null) levels.set(level, (levels.get(level) ?? 0) + count);
    if (pattern === null) continue;
    const severity = level === null ? undefined : severityOf(level);
    const entry = { pattern, level: level ?? undefined, severity, count, first_line };
    commonest.add(entry);
    totals.total_patterns++;
    if (!severity) continue;
    severe.add(entry);
    totals.total_severe++;
  }
  return {
    period,
    levels: [...levels]
      .map(([level, count]) => ({ level, severity: severityOf(level), count }))
      .sort((a, b) => b.count - a.count)
      .slice(0, LISTED),
    patterns: commonest.list(),
    severe: severe.list(),
    ...totals,
  };
}
