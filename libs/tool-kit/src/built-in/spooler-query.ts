import {
  COLUMN_FUNCTIONS,
  type JsonValue,
  literalPattern,
  MAX_PAGE_ROWS,
  paginate,
  ROW_COLUMN,
  type Row,
} from "@spindl/contracts";
import { cellText, cutText, rankColumns } from "@spindl/core";
import { fitPage, type PageOfRows, rowsDue } from "../fit/page.js";
import { fields, filters, integer, list, match, oneOf, sortOrder, text } from "./arguments.js";
import { type BuiltIn, builtIn, clamp, type SpoolerKit } from "./built-in.js";
import { GUIDES } from "./guides.js";

const FUNCTION_NAMES = Object.keys(COLUMN_FUNCTIONS).map((name) => `${name}()`);
/** Of the columns in which a search found its text, so many are kept in a cut reply. */
const FOUND_COLUMNS = 3;
/** Bounds on the pattern that keeps matches in view. */
const SOUGHT_TEXTS = 100;
const SOUGHT_CHARS = 200;

/** Whether a reference, such as `lower(labels[].name)`, reads this column. */
function reads(reference: string, column: string): boolean {
  const path = reference.replace(/^\w+\((.*)\)$/s, "$1");
  return reference === column || path === column || path.startsWith(`${column}[`);
}

function usedFirst(
  ranked: string[],
  references: string[],
  rows: Row[],
  search?: string,
): { ranked: string[]; needed: number } {
  const wanted = search?.toLowerCase();
  const lowered = (cell?: JsonValue): string => cellText(cell ?? "").toLowerCase();
  const holdsText = (column: string): boolean =>
    !!wanted && rows.some((row) => Object.hasOwn(row, column) && lowered(row[column]).includes(wanted));
  const used = new Set([
    ...ranked.filter((column) => references.some((reference) => reads(reference, column))),
    ...ranked.filter(holdsText).slice(0, FOUND_COLUMNS),
  ]);
  return { ranked: [...new Set([...used, ...ranked])], needed: used.size + 2 };
}

/** The texts that a query looks for inside cells: by search, by `contains`, or among an array's elements. */
function soughtBy(
  search: string | undefined,
  filters: { column: string; operator: string; value?: unknown }[],
): RegExp | undefined {
  const seeking = filters.filter(
    ({ column, operator }) =>
      operator === "contains" || (column.includes("[]") && ["eq", "in", "starts_with"].includes(operator)),
  );
  const texts = [search, ...seeking.flatMap(({ value }) => value)].flatMap((text) =>
    (typeof text === "string" && text !== "") || typeof text === "number"
      ? cutText(String(text), SOUGHT_CHARS)
      : [],
  );
  return texts.length > 0 ? literalPattern(...texts.slice(0, SOUGHT_TEXTS)) : undefined;
}

function asTable(rows: Row[], columns: string[]): object {
  const cells = (row: Row): unknown[] =>
    columns.map((column) => (Object.hasOwn(row, column) ? row[column] : null));
  return { columns, rows: rows.map(cells) };
}

export function spoolerQuery(kit: SpoolerKit): BuiltIn {
  const { defaultPageSize, maxPageSize } = kit.settings;
  return builtIn(kit, {
    name: "spooler_query",
    description:
      "Get a spool's records: filter, search, sort and page. A column may be a path (user.login, labels[].name, " +
      `coordinates[2]), also inside ${FUNCTION_NAMES.slice(0, -1).join(", ")} or ${FUNCTION_NAMES.at(-1)}.`,
    guide: GUIDES.spooler_query,
    input: fields({
      spool_id: text,
      columns: list(text).optional(),
      filters: filters.optional(),
      match: match.optional(),
      search: text.optional().describe("Literal text, any case"),
      search_columns: list(text).optional(),
      sort_by: text.optional(),
      sort_order: sortOrder.optional(),
      page: integer(1).optional(),
      page_size: integer(1).optional(),
      offset: integer(0).optional(),
      format: oneOf("format", "records", "table").optional().describe("table takes half the tokens"),
    }),
    async answer(
      { format, page = 1, page_size, columns, search_columns, ...view },
      { context, names, budget },
    ) {
      const { spool_id, filters = [], search, sort_by } = view;
      const asked = page_size ?? Math.min(defaultPageSize, maxPageSize);
      const { size, notes } = clamp("page_size", asked, Math.min(maxPageSize, MAX_PAGE_ROWS));
      const offset = view.offset ?? (page - 1) * size;
      if (view.sort_order === "desc" && sort_by === undefined) {
        notes.push(
          `sort_order has no effect without sort_by. To reverse the records, sort by ${ROW_COLUMN}.`,
        );
      }
      const named = columns?.length ? columns : undefined;
      const searched = search_columns?.length ? search_columns : undefined;
      const service = await kit.store.holding(spool_id, context, "spooler_query");
      const answer = await service.query(
        { ...view, columns: named, search_columns: searched, offset, page_size: size },
        context,
      );

      const total = answer.pagination.total_records;
      const shown = answer.columns.filter((column) => column !== ROW_COLUMN || named?.includes(ROW_COLUMN));
      const rank: PageOfRows["rank"] = async () => {
        const { profiles, total_records } = await service.describe({ spool_id, sample_size: 0 }, context);
        const references = [...filters.map(({ column }) => column), ...(searched ?? [])];
        if (sort_by) references.push(sort_by);
        return usedFirst(rankColumns(shown, profiles, total_records), references, answer.results, search);
      };
      const sorting = sort_by !== undefined && { sort_by, sort_order: view.sort_order ?? "asc" };
      const records: PageOfRows = {
        ...answer,
        columns: shown,
        notes: [...notes, ...answer.notes],
        offset,
        expected: rowsDue(offset, size, total),
        records: true,
        sought: soughtBy(search, filters),
        rank: named ? undefined : rank,
        echo: {
          field: "query_info",
          request: { filters_applied: filters.length, ...(search && { search }), ...sorting },
        },
        body: (rows, visible) => ({
          ...(format === "table" ? asTable(rows, visible) : { results: rows }),
          pagination: paginate(offset, rows.length, size, total),
        }),
      };
      return fitPage(records, names, budget);
    },
  });
}
