// What a view asks of the service. The table, the chart, exports and tool calls share these, so they agree.
import {
  type AggregateRequest,
  type QueryRequest,
  type ReadRequest,
  type SpoolClient,
  stringifyJson,
  type ViewRequest,
} from "@spindl/contracts/client";
import { keepPreviousData, type UseQueryResult, useQuery } from "@tanstack/react-query";
import { useSession } from "../session/session.js";
import type { OpenSpool } from "./spool-context.js";
import type { View } from "./view.js";

const CHART_GROUPS = 25;
export const PAGE_LINES = 500;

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
    // Grouping by a column named `count` would clash with the measure of that name.
    alias: group === measure ? `${measure}_` : measure,
  };
  return { ...selectionOf(view), group_by: [group], aggregates: [aggregate], limit: CHART_GROUPS };
}

/** A search's matches, or else a page of lines: the one with the chosen line, if there is one. */
export function readRequestOf({ spool, search, context, offset, line }: View): ReadRequest {
  if (search) return { spool_id: spool, search, context, offset: offset || undefined };
  const skipped = line === undefined ? offset : Math.floor((line - 1) / PAGE_LINES) * PAGE_LINES;
  return { spool_id: spool, line: skipped + 1, lines: PAGE_LINES };
}

/** The cache hashes keys with `JSON.stringify`, which refuses the bigint that a filter may hold. */
export function keyOf(procedure: string, request: unknown): string[] {
  return [procedure, stringifyJson(request)];
}

type Question = "query" | "aggregate" | "histogram" | "list" | "usage";
type AnswerTo<Name extends Question> = Awaited<ReturnType<SpoolClient[Name]>>;

/** Asks the service. The last answer stands in until the next has come. */
export function useAnswer<Name extends Question>(
  procedure: Name,
  request: Parameters<SpoolClient[Name]>[0],
): UseQueryResult<AnswerTo<Name>> {
  const { client } = useSession();
  // The answers of `list` and `usage` change as spools come and go, so events refresh them.
  const changes = procedure === "list" || procedure === "usage";
  return useQuery({
    queryKey: keyOf(procedure, request),
    ...(changes && { queryKey: ["overview", procedure, request], staleTime: 0 }),
    queryFn: ({ signal }) => client[procedure](request as never, { signal }) as Promise<AnswerTo<Name>>,
    placeholderData: keepPreviousData,
  });
}
