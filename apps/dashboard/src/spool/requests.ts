// What a view asks of the service. The table, the chart, exports and tool calls share these, so they agree.
import {
  type AggregateRequest,
  type QueryRequest,
  stringifyJson,
  type ViewRequest,
} from "@spindl/contracts/client";
import type { OpenSpool } from "./spool-context.js";
import type { View } from "./view.js";

const CHART_GROUPS = 25;

type Selection = Pick<ViewRequest, "spool_id" | "filters" | "match" | "search">;

export function selectionOf({ spool, filters, match, search }: View): Selection {
  return {
    spool_id: spool,
    ...(filters.length > 0 && { filters }),
    ...(filters.length > 1 && match === "any" && { match }),
    ...(search && { search }),
  };
}

export function viewRequestOf(view: View): ViewRequest {
  const { columns, sort, order } = view;
  return { ...selectionOf(view), columns, ...(sort !== undefined && { sort_by: sort, sort_order: order }) };
}

export function pageRequestOf({ view, columns }: OpenSpool): QueryRequest {
  return { ...viewRequestOf(view), columns, page_size: view.size, offset: view.offset || undefined };
}

/** Nothing, while the chart lacks a column that it needs. */
export function chartRequestOf(view: View): AggregateRequest | undefined {
  const { group, measure, of, p } = view;
  if (group === undefined || (measure !== "count" && of === undefined)) return undefined;
  const aggregate = {
    function: measure,
    column: of,
    ...(measure === "percentile" && { p }),
    // The one name that must be avoided is the group's own.
    alias: group === measure ? `${measure}_` : measure,
  };
  return { ...selectionOf(view), group_by: [group], aggregates: [aggregate], limit: CHART_GROUPS };
}

/** The cache hashes keys with `JSON.stringify`, which refuses the bigint that a filter may hold. */
export function keyOf(procedure: string, request: unknown): string[] {
  return [procedure, stringifyJson(request)];
}
