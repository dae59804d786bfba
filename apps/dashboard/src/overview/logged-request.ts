// A query as the service's events report it: the request of any of its reading procedures.
import { MAX_LOGGED_REQUEST_CHARS } from "@spindl/contracts";
import type {
  AggregateRequest,
  JsonValue,
  QueryRequest,
  ReadRequest,
  SqlRequest,
} from "@spindl/contracts/client";
import type { Params } from "../address.js";
import { formatValue } from "../format.js";
import { describeFilter } from "../spool/filters.js";
import { paramsOf } from "../spool/view.js";

type Logged = Partial<QueryRequest & AggregateRequest & ReadRequest & SqlRequest>;

/** The statement of a request that has one. */
export const statementOf = (request: JsonValue): string | undefined => (request as Logged).sql;

/** Where a statement filled a tool's arguments, the number of its rows. */
export const callsOf = (request: JsonValue): number | undefined => (request as { calls?: number }).calls;

export function summariseRequest(request: JsonValue): string {
  const { filters, match, search, group_by, aggregates, column, row, line, sort_by, sort_order } =
    request as Logged;
  const parts = [
    aggregates?.map((aggregate) => `${aggregate.function}(${aggregate.column ?? ""})`).join(", "),
    column,
    row && `record ${row}`,
    line && `from line ${line}`,
    group_by?.length && `by ${group_by.join(", ")}`,
    filters?.length && `where ${filters.map(describeFilter).join(match === "any" ? " or " : " and ")}`,
    search && `matching “${search}”`,
    sort_by && `sorted by ${sort_by} ${sort_order ?? ""}`,
  ];
  return formatValue(parts.filter(Boolean).join(" ").trim() || "all records");
}

/** The view that comes nearest to what was asked. */
export function paramsOfRequest(spool: string, procedure: string, request: JsonValue): Params {
  const { sql, offset, line } = request as Logged;
  // A logged statement that was cut is marked so, as its beginning might run and give another answer.
  if (sql !== undefined)
    return sql.length > MAX_LOGGED_REQUEST_CHARS
      ? { sql, cut: "true" }
      : { sql, offset: offset || undefined };
  const { filters, match, search, columns, sort_by, sort_order, group_by, aggregates, column, row } =
    request as Logged;
  const selection = { spool, filters, match, search };
  if (row !== undefined) return paramsOf({ spool, row });
  if (procedure === "read") return paramsOf({ spool, tab: "text", search, line });
  const group = group_by?.[0] ?? column;
  if (group === undefined && !group_by)
    return paramsOf({ ...selection, tab: "table", columns, sort: sort_by, order: sort_order });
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
