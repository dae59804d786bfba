import { paginate } from "@spindl/contracts";
import { fitPage, type PageOfRows, rowsDue } from "../fit/page.js";
import { aggregates, fields, filters, integer, list, match, sortOrder, text } from "./arguments.js";
import { type BuiltIn, builtIn, clamp, DEFAULT_LIMIT, MAX_LIMIT, type SpoolerKit } from "./built-in.js";
import { GUIDES } from "./guides.js";

export function spoolerAggregate(kit: SpoolerKit): BuiltIn {
  const { defaultPageSize, maxPageSize } = kit.settings;
  return builtIn(kit, {
    name: "spooler_aggregate",
    description:
      "Count, sum or average a spool's records, as a whole or by group, largest first. The default is a count. " +
      "Columns and filters are as in @spooler_query; having filters the groups.",
    guide: GUIDES.spooler_aggregate,
    errorCode: "AGGREGATION_ERROR",
    input: fields({
      spool_id: text,
      group_by: list(text).optional(),
      aggregates: aggregates.optional(),
      filters: filters.optional(),
      match: match.optional(),
      having: filters.optional(),
      sort_by: text.optional(),
      sort_order: sortOrder.optional(),
      limit: integer(1).optional(),
      page: integer(1).optional(),
      page_size: integer(1).optional(),
      offset: integer(0).optional(),
    }),
    async answer({ limit, page, page_size, ...request }, { context, names, budget }) {
      const { spool_id, group_by = [], filters = [] } = request;
      const byPage = page_size !== undefined || (page !== undefined && limit === undefined);
      const perPage = Math.min(page_size ?? defaultPageSize, limit ?? Infinity);
      const { size, notes } = byPage
        ? clamp("page_size", perPage, Math.min(maxPageSize, MAX_LIMIT))
        : clamp("limit", limit ?? DEFAULT_LIMIT, MAX_LIMIT);
      const offset = request.offset ?? ((page ?? 1) - 1) * size;
      const service = await kit.store.holding(spool_id, context, "spooler_aggregate");
      const answer = await service.aggregate({ ...request, limit: size, offset }, context);

      const { total_groups } = answer;
      const paged = page !== undefined || page_size !== undefined || request.offset !== undefined;
      const info = {
        group_by,
        aggregates: answer.columns.slice(group_by.length),
        filters_applied: filters.length,
      };
      const groups: PageOfRows = {
        ...answer,
        notes: [...notes, ...answer.notes],
        offset,
        expected: rowsDue(offset, size, total_groups),
        records: false,
        echo: { field: "aggregation_info", request: info },
        body: (results) => ({
          results,
          total_groups,
          ...((paged || results.length < total_groups) && {
            pagination: paginate(offset, results.length, size, total_groups),
          }),
        }),
      };
      return fitPage(groups, names, budget);
    },
  });
}
