import { type ColumnProfile, paginate, type SpoolInfo } from "@spindl/contracts";
import {
  type Budget,
  distinctOf,
  fit,
  marksOf,
  rangeOf,
  readingOf,
  shortenMiddle,
  shortenText,
  shrink,
  successEnvelope,
  topValuesOf,
  typeOf,
} from "@spindl/core";
import { rowsDue } from "../fit/page.js";
import { fields, integer, listingOnly, text } from "./arguments.js";
import { type Asking, type BuiltIn, builtIn, type SpoolerKit } from "./built-in.js";

const GUIDE = `# @spooler_list
A large result is stored as a spool, one for each table in it. Without arguments this lists the spools, newest first, those of other servers on the same service too. A spool's label tells the arguments of the call that made it. search keeps the spools that have every word in their label, server, tool or description.
With spool_id it lists that spool's columns, with types, counts, ranges and top_values as [value, count]. search then keeps the columns whose name holds the text.
Go on with page, or pass next_offset as offset.
## Examples
All spools:
{}
Columns about the user:
{"spool_id":"<spool_id>","search":"user"}`;

/** A page of the list leaves each spool this many tokens, so that it is seldom cut short. */
const TOKENS_PER_SPOOL = 200;
const TOKENS_PER_COLUMN = 80;
const MAX_ENTRIES = 500;

interface Place {
  page?: number;
  offset?: number;
}

function slice(
  { page = 1, offset }: Place,
  tokens: number,
  tokensEach: number,
): { offset: number; limit: number } {
  const limit = Math.min(Math.floor(tokens / tokensEach), MAX_ENTRIES);
  return { offset: offset ?? (page - 1) * limit, limit };
}

function pageEnvelope(
  data: object,
  at: { offset: number; limit: number },
  shown: number,
  total: number,
  advice = "",
): unknown {
  const pagination = paginate(at.offset, shown, at.limit, total);
  const next =
    shown < rowsDue(at.offset, at.limit, total) || at.offset % at.limit > 0
      ? `offset ${pagination.next_offset}`
      : `page ${pagination.page + 1}`;
  const guidance = [pagination.has_next && `Continue with ${next}.`, advice].filter(Boolean).join(" ");
  const counts = { total_results: total, returned_results: shown, truncated: guidance !== "" };
  return successEnvelope({ ...data, pagination }, { ...counts, ...(guidance && { guidance }) });
}

function spoolEntry(spool: SpoolInfo, columnCount: number, chars: number, budget: Budget): object {
  const columns = spool.columns.slice(0, columnCount);
  return {
    ...marksOf(spool, budget),
    spool_id: spool.spool_id,
    source_server: shortenText(spool.source_server, chars),
    source_tool: shortenText(spool.source_tool, chars),
    label: spool.label && shortenMiddle(spool.label, chars),
    array_path: shortenText(spool.array_path, chars),
    total_records: spool.total_records,
    columns,
    ...(columns.length < spool.total_columns && { omitted_columns: spool.total_columns - columns.length }),
    created_at: spool.created_at,
    description: shortenText(spool.description, chars),
  };
}

async function listSpools(
  kit: SpoolerKit,
  request: Place & { search?: string },
  { context, budget }: Asking,
): Promise<string> {
  const at = slice(request, budget.tokens, TOKENS_PER_SPOOL);
  const { spools, total_spools, notes } = await kit.store.list(at.offset, at.limit, context, request.search);
  const whole = { columns: 50, chars: 2000, spools: spools.length };
  const steps = [
    ["chars", 200],
    ["columns", 0],
    ["chars", 60],
    ["spools", 1],
    ["chars", 0],
  ] as const;
  return fit(budget, whole, steps, (plan) => {
    const shown = spools
      .slice(0, plan.spools)
      .map((spool) => spoolEntry(spool, plan.columns, plan.chars, budget));
    const data = {
      total_spools,
      spools: shown,
      ...(notes.length > 0 && { notes: shrink(notes, 2 * plan.chars) }),
    };
    const isCut = shown.some((spool) => "omitted_columns" in spool);
    const advice = isCut ? "Pass a spool_id for all its columns." : "";
    return pageEnvelope(data, at, shown.length, total_spools, advice);
  });
}

function columnEntry(profile: ColumnProfile, plan: Record<"values" | "chars" | "name", number>): object {
  const top_values = topValuesOf(profile, plan.values, plan.chars);
  const range = rangeOf(profile, plan.chars) ?? profile.period;
  return {
    name: shortenText(profile.name, plan.name),
    sql_name: profile.sql_name && shortenText(profile.sql_name, plan.name),
    type: typeOf(profile),
    reading: readingOf(profile),
    distinct: distinctOf(profile),
    nulls: profile.null_count || undefined,
    range,
    top_values,
    example: top_values || range || !profile.example ? undefined : shortenText(profile.example, plan.chars),
  };
}

async function listColumns(
  kit: SpoolerKit,
  request: Place & { spool_id: string; search?: string },
  { context, budget }: Asking,
): Promise<string> {
  const { spool_id, search } = request;
  const at = slice(request, budget.tokens, TOKENS_PER_COLUMN);
  const service = await kit.store.holding(spool_id, context, "spooler_list");
  const spool = await service.describe({ spool_id, search, ...at, sample_size: 0 }, context);
  const { total_records, total_columns, expires_at, profiles } = spool;
  const whole = { values: 3000, chars: 200, columns: profiles.length, name: 4 * budget.tokens };
  const steps = [
    ["chars", 40],
    ["values", 0],
    ["columns", 1],
    ["chars", 0],
    ["name", 0],
  ] as const;
  return fit(budget, whole, steps, (plan) => {
    const columns = profiles.slice(0, plan.columns).map((profile) => columnEntry(profile, plan));
    const data = { ...marksOf(spool, budget), spool_id, total_records, total_columns, expires_at, columns };
    const advice = plan.values < whole.values ? "search shows more of fewer columns." : "";
    return pageEnvelope(data, at, columns.length, spool.total_profiles, advice);
  });
}

export function spoolerList(kit: SpoolerKit): BuiltIn {
  const input = fields({
    spool_id: text.optional(),
    search: kit.compact
      ? text.optional()
      : text.optional().describe("Words of a label, or part of a column name"),
    page: integer(1).optional(),
    offset: integer(0).optional(),
  });
  return builtIn(kit, {
    name: "spooler_list",
    description: kit.compact
      ? "List spools, or one spool's columns."
      : "List stored results (spools), or with spool_id its columns and their statistics.",
    guide: GUIDE,
    input: kit.compact ? listingOnly(input, "spool_id", "search") : input,
    answer: ({ spool_id, ...request }, asking) =>
      spool_id ? listColumns(kit, { spool_id, ...request }, asking) : listSpools(kit, request, asking),
  });
}
