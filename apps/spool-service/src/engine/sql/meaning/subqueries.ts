// A subquery that stands for one value may have several rows. That is an error elsewhere, and SQLite takes the first.
import type { Query } from "../syntax/tree.js";
import { aggregatesIn } from "./calls.js";
import type { Findings } from "./findings.js";
import { shown, type Typed } from "./typed.js";

function mayHaveSeveralRows({ parts, limit }: Query): boolean {
  const core = parts[0]?.core;
  if (limit?.text === "1") return false;
  if (parts.length > 1 || !core || "values" in core) return true;
  if (core.from.length === 0) return false;
  const isTotal = core.items.some((item) => "expression" in item && aggregatesIn(item.expression).length > 0);
  return !isTotal || core.groups.length > 0;
}

/** `rows` is the translation of `query`, with as many columns as `width`. */
export function oneValue(query: Query, rows: Typed, width: number, findings: Findings): Typed {
  if (width !== 1 || !mayHaveSeveralRows(query)) return rows;
  const note = `${shown(rows)} has several rows, and only the first was used. Use IN or an aggregate, or add ORDER BY and LIMIT 1.`;
  const value = `coalesce(${findings.watch("count(*) > 1", note)}, _value)`;
  return {
    ...rows,
    sql: `(WITH _rows(_value) AS ${rows.sql} SELECT ${value} FROM (SELECT * FROM _rows LIMIT 2))`,
  };
}
