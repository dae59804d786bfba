// A query as the service's events report it: the request of any of its reading procedures.
import type { AggregateRequest, JsonValue, QueryRequest, ReadRequest } from "@spindl/contracts/client";
import type { Params } from "../address.js";
import { formatValue } from "../format.js";
import { describeFilter } from "../spool/filters.js";
import { paramsOf } from "../spool/view.js";

type Logged = Partial<QueryRequest & AggregateRequest & ReadRequest>;

export function summariseRequest(request: JsonValue): string {
  const { filters, match, search, group_by, aggregates, column, row, sort_by, sort_order } =
    request as Logged;
  const parts = [
    aggregates?.map((aggregate) => `${aggregate.function}(${aggregate.column ?? ""})`).join(", "),
    column,
    row && `record ${row}`,
    group_by?.length && `by ${group_by.join(", ")}`,
    filters?.length && `where ${filters.map(describeFilter).join(match === "any" ? " or " : " and ")}`,
    search && `matching “${search}”`,
    sort_by && `sorted by ${sort_by} ${sort_order ?? ""}`,
  ];
  return formatValue(parts.filter(Boolean).join(" ").trim() || "all records");
}

/** The view that comes nearest to what was asked. */
export function paramsOfRequest(spool: string, request: JsonValue): Params {
  const { filters, match, search, columns, sort_by, sort_order, group_by, aggregates, column, row } =
    request as Logged;
  const selection = { spool, filters, match, search };
  if (row !== undefined) return paramsOf({ spool, row });
  const group = group_by?.[0] ?? column;
  if (group === undefined && !group_by)
    return paramsOf({ ...selection, columns, sort: sort_by, order: sort_order });
  if (group === undefined) return paramsOf(selection);
  const [first] = aggregates ?? [];
  return paramsOf({
    ...selection,
    tab: "chart",
    group,
    measure: first?.function,
    of: first?.column,
    p: first?.p,
  });
}
