import { nextOffset } from "@spindl/contracts";
import { shortenText } from "@spindl/core";
import { fitPage, type PageOfRows, rowsDue } from "../fit/page.js";
import { fields, filters, integer, text } from "./arguments.js";
import { type BuiltIn, builtIn, clamp, DEFAULT_LIMIT, MAX_LIMIT, type SpoolerKit } from "./built-in.js";
import { GUIDES } from "./guides.js";

export function spoolerDistinct(kit: SpoolerKit): BuiltIn {
  return builtIn(kit, {
    name: "spooler_distinct",
    description: "Get a spool column's different values and their counts, commonest first.",
    guide: GUIDES.spooler_distinct,
    errorCode: "DISTINCT_ERROR",
    input: fields({
      spool_id: text,
      column: text,
      filters: filters.optional(),
      limit: integer(1).optional(),
      offset: integer(0).optional(),
    }),
    async answer({ limit = DEFAULT_LIMIT, offset = 0, ...request }, { context, names, budget }) {
      const { size, notes } = clamp("limit", limit, MAX_LIMIT);
      const service = await kit.store.holding(request.spool_id, context, "spooler_distinct");
      const answer = await service.distinct({ ...request, limit: size, offset }, context);
      const { total_distinct } = answer;
      const values: PageOfRows = {
        ...answer,
        columns: ["value", "count"],
        results: answer.distinct_values.map(({ value, count }) => ({ value, count })),
        notes: [...notes, ...answer.notes],
        offset,
        expected: rowsDue(offset, size, total_distinct),
        records: false,
        body: (distinct_values) => ({
          column: shortenText(answer.column, Math.floor(budget.tokens / 20)),
          distinct_values,
          total_distinct,
          next_offset: nextOffset(offset, distinct_values.length, total_distinct),
        }),
      };
      return fitPage(values, names, budget);
    },
  });
}
