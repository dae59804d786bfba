import * as z from "zod";
import type { JsonValue } from "./exact-json.js";
import {
  AGGREGATE_FUNCTIONS,
  type AggregateFunction,
  FILE_FORMATS,
  OPERATORS,
  type Operator,
} from "./language.js";
import {
  MAX_LOGGED_REQUEST_CHARS,
  MAX_PAGE_CHARS,
  MAX_PAGE_ROWS,
  MAX_SQL_ROWS,
  MAX_STATEMENT_CHARS,
} from "./limits.js";
import { lineRequestShape } from "./text.js";

const count = z.number().int().min(0);
const positive = z.number().int().min(1);
const order = z.enum(["asc", "desc"]);
const spoolId = z.string().min(1).max(200);
const label = z.string().max(500);

export const filterSchema = z.strictObject({
  column: z.string(),
  operator: z.enum(Object.keys(OPERATORS) as [Operator]).default("eq"),
  value: z.custom<JsonValue>().optional(),
});

export const aggregateSchema = z.strictObject({
  function: z.enum(Object.keys(AGGREGATE_FUNCTIONS) as [AggregateFunction]),
  column: z.string().optional(),
  alias: z.string().min(1).optional(),
  p: z.number().min(0).max(100).optional(),
});

export const spoolRequest = z.strictObject({ spool_id: spoolId });

/** Which records a request is about. A search must hold as well as the filters. */
export const selectionRequest = spoolRequest.extend({
  filters: z.array(filterSchema).default([]),
  match: z.enum(["all", "any"]).default("all"),
  search: z.string().optional(),
  search_columns: z.array(z.string()).optional(),
});

/** A selection with its columns and order: a query without paging. */
export const viewRequest = selectionRequest.extend({
  columns: z.array(z.string()).optional(),
  sort_by: z.string().optional(),
  sort_order: order.default("asc"),
});

export const queryRequest = viewRequest.extend({
  page: positive.default(1),
  page_size: positive.max(MAX_PAGE_ROWS).default(20),
  /** Rows to skip. Takes the place of `page`. */
  offset: count.optional(),
});

export const aggregateRequest = selectionRequest.extend({
  group_by: z.array(z.string()).default([]),
  /** Empty means a count named `total`. */
  aggregates: z.array(aggregateSchema).default([]),
  having: z.array(filterSchema).default([]),
  /** A group column or an aggregate's name. The default is the first aggregate. */
  sort_by: z.string().optional(),
  sort_order: order.default("desc"),
  limit: positive.max(MAX_PAGE_ROWS).default(50),
  offset: count.default(0),
});

export const distinctRequest = selectionRequest.extend({
  column: z.string(),
  limit: positive.max(MAX_PAGE_ROWS).default(50),
  offset: count.default(0),
});

export const histogramRequest = selectionRequest.extend({
  column: z.string(),
  bins: positive.max(200).default(20),
});

export const readRequest = spoolRequest.extend({
  row: positive.optional(),
  column: z.string().optional(),
  /** Offsets and lengths count UTF-16 code units, as JavaScript strings do. */
  offset: count.default(0),
  length: z.number().int().min(2).max(4_000_000).default(100_000),
  ...lineRequestShape,
});

/** One SELECT, in which each spool is a table named by its id. */
const statement = z.strictObject({ sql: z.string().min(1).max(MAX_STATEMENT_CHARS) });

export const sqlRequest = statement.extend({
  offset: count.default(0),
  limit: positive.max(MAX_SQL_ROWS).default(MAX_PAGE_ROWS),
  /** The page of rows ends early once its values have about this many characters. */
  max_chars: positive.max(MAX_PAGE_CHARS).default(MAX_PAGE_CHARS),
  /** The rows are a tool's arguments: all come at once with their values whole, or none if they exceed `limit`. */
  for_calls: z.boolean().optional(),
  /** The answer then tells in `changed` which of its columns differ from how they were sent. */
  tell_changes: z.boolean().optional(),
});

export const describeRequest = spoolRequest.extend({
  /** Only columns whose name holds this text. */
  search: z.string().max(1000).optional(),
  offset: count.default(0),
  limit: positive.max(MAX_PAGE_ROWS).default(MAX_PAGE_ROWS),
  sample_size: count.max(100).default(3),
});

export const listRequest = z.strictObject({
  source_server: label.optional(),
  source_tool: label.optional(),
  /** Only spools that have each of these words, in any case, in their label, server, tool or description. */
  search: label.optional(),
  offset: count.default(0),
  limit: positive.max(MAX_PAGE_ROWS).default(50),
});

/** What is recorded about a new spool. */
const creation = z.strictObject({
  source_server: label.default(""),
  source_tool: label.default(""),
  /** What stands before the built-in tools' names on that server, such as `secops_`. */
  tool_prefix: label.optional(),
  description: z.string().max(2000).optional(),
  /** Tells this result from the same tool's others. An adapter sends a short form of the call's arguments. */
  label: label.optional(),
  /** 0 keeps the spools until deleted. The default is the service's. */
  ttl_seconds: count.optional(),
  /** Repeating a request with the same key gives the first one's spools. */
  idempotency_key: z.string().min(1).max(200).optional(),
  sample_size: count.max(100).default(3),
});

export const createRequest = creation.extend({
  /**
   * `auto` finds the tables in any text. `text` makes one spool of lines.
   * `records` takes one JSON value a line, and never holds the whole upload in memory.
   * `pages` makes one spool of several results, such as a tool's pages, framed as `parts.ts` describes.
   * `file` takes a file's bytes: a workbook, a PDF, or text in any encoding, whose tables may be of any size.
   * `calls` is framed alike, and holds the results of one call for each row of a statement.
   */
  format: z.enum(["auto", "text", "records", "pages", "file", "calls"]).default("auto"),
  /** The statement that filled the call's arguments, with the marks of the spools that it read. */
  from_sql: z
    .strictObject({
      sql: z.string().max(MAX_LOGGED_REQUEST_CHARS),
      untrusted: z.boolean(),
      partial: z.string().min(1).max(4000).optional(),
    })
    .optional(),
  /**
   * The upload's parts in order, where it is made of several, such as a result's content blocks. One line
   * break stands between each two. `name` tells where a part came from.
   */
  blocks: z
    .array(z.strictObject({ bytes: count, name: label.optional() }))
    .max(1000)
    .optional(),
  /** Why the result is only part of the answer, and how to get the rest. Every answer repeats it. */
  partial: z.string().min(1).max(4000).optional(),
  /** Without `partial`, the service looks for signs of more. This is what only the sender knows of the call. */
  call: z
    .strictObject({
      /** The step that gets the rest. */
      advice: z.string().max(1000).optional(),
      /** The argument that bounded the number of records. */
      limit: z.strictObject({ name: label, value: positive, is_largest: z.boolean() }).optional(),
      /** The call asked for a later page of the tool's, so a larger total is no sign of more. */
      is_later_page: z.boolean().optional(),
      /** What the result has beside its text, such as MCP's `nextCursor`. */
      beside: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()])).optional(),
    })
    .optional(),
  /** Only the arrays at these dotted paths are tables. */
  array_paths: z.array(z.string()).max(100).optional(),
  /** A table with more records than this is spooled, however few its tokens. */
  max_inline_items: count.optional(),
  /** A table with more tokens than this is spooled. */
  max_inline_tokens: count.default(0),
  /** A result with no large table is spooled when it has more tokens than this; else no spool is made. */
  max_response_tokens: count.default(0),
  /** The sender can show the result whole, however long it is: without a large table, no spool is made. */
  tables_only: z.boolean().optional(),
  /** Where the sender can show it whole, a text that is mostly prose is not spooled for the tables in it. */
  keep_prose: z.boolean().optional(),
  /** The sender may show the result whole as well, so storing it counts as no saving. */
  shown_whole: z.boolean().optional(),
  /** A text whose table is told from its markup or layout, as in XML or aligned columns, is a spool of lines too. */
  keep_lines: z.boolean().default(true),
  /** The sender's count or estimate for the whole text. Parts are taken to have their share by bytes. */
  tokens: count.optional(),
});

export const joinRequest = creation.extend({
  left_spool_id: spoolId,
  right_spool_id: spoolId,
  left_column: z.string(),
  right_column: z.string(),
  kind: z.enum(["inner", "left"]).default("inner"),
});

/** Stores the whole result of a statement as a new spool. */
export const saveRequest = creation.extend(statement.shape);

/** From now, the spool lives this long. 0 pins it: it stays until deleted. */
export const retainRequest = spoolRequest.extend({ ttl_seconds: count });

const fileFormat = { format: z.enum(FILE_FORMATS).default("csv") };
const lifetime = { expires_in_seconds: positive.max(3600).default(300) };

/** `original` is the result as it was sent, or an attachment's own bytes. */
export const exportRequest = viewRequest.extend({
  format: z.enum([...FILE_FORMATS, "original"]).default("csv"),
});
export const sqlExportRequest = statement.extend(fileFormat);

export const linkRequest = exportRequest.extend(lifetime);
export const sqlLinkRequest = sqlExportRequest.extend(lifetime);

/** Picks the schema by whether the request has `sql`, so that an error is about the kind that was meant. */
function viewOrStatement<View extends z.ZodType, Statement extends z.ZodType>(
  view: View,
  withSql: Statement,
) {
  return z.custom<z.input<View> | z.input<Statement>>().transform((request) => {
    const hasSql = typeof request === "object" && request !== null && "sql" in request;
    return hasSql ? withSql.parse(request) : view.parse(request);
  });
}

export const anyExportRequest = viewOrStatement(exportRequest, sqlExportRequest);
export const anyLinkRequest = viewOrStatement(linkRequest, sqlLinkRequest);

export const usageRequest = z.strictObject({ hours: positive.max(24 * 90).default(24) });

export const eventsRequest = z.strictObject({
  /** Resume after this event. tRPC sets it on a reconnect. */
  lastEventId: z.string().max(100).nullish(),
  /** Without `lastEventId`, begin with up to this many recent events. */
  recent: count.max(200).default(0),
  /** `models` leaves out the queries that came with no `via`, such as a dashboard's. */
  queries: z.enum(["all", "models"]).default("all"),
});

/** A request as callers write it. */
export type Input<Schema extends z.ZodType> = z.input<Schema>;
/** A request with its defaults filled in. */
export type Parsed<Schema extends z.ZodType> = z.output<Schema>;

export type Filter = Parsed<typeof filterSchema>;
export type Aggregate = Parsed<typeof aggregateSchema>;
