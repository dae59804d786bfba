import type { DistinctAnswer, distinctRequest, JsonValue, Parsed } from "@spindl/contracts";
import type { Table } from "../store/open-result.js";
import { aggregate } from "./aggregate.js";

export function distinct(
  table: Table,
  { column, ...request }: Parsed<typeof distinctRequest>,
): DistinctAnswer {
  const answer = aggregate(table, {
    ...request,
    group_by: [column],
    aggregates: [],
    having: [],
    sort_order: "desc",
  });
  const count = answer.columns[1] as string;
  return {
    column,
    distinct_values: answer.results.map((row) => ({
      value: row[column] as JsonValue,
      count: row[count] as number,
    })),
    total_distinct: answer.total_groups,
    next_offset: answer.next_offset,
    notes: answer.notes,
  };
}
