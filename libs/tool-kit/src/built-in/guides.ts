// The detail that the tools' definitions leave out. Every example here is run by a test.
import { AGGREGATE_FUNCTIONS, COLUMN_FUNCTIONS, OPERATORS } from "@spindl/contracts";

function meanings(table: Record<string, { meaning: string }>, suffix = ""): string {
  return Object.entries(table)
    .map(([name, { meaning }]) => `- ${name}${suffix}: ${meaning}`)
    .join("\n");
}

function examples(...calls: [purpose: string, args: object][]): string {
  return `## Examples\n${calls.map(([purpose, args]) => `${purpose}:\n${JSON.stringify(args)}`).join("\n")}`;
}

const spool_id = "<spool_id>";

const COLUMNS = `## Columns
Nested keys are dotted: user.login. A scalar element is \`value\`, a map's key is \`_key\`, a line of text is \`line\` and \`text\`. \`_row\` is a record's position, from 1.
A path reaches into arrays: coordinates[2], labels[].name. In a filter, [] means any element. In group_by, aggregates and distinct each element counts, and a filter on the same array means the same element.
A column or path may stand inside one function. Dates are written ones, 20240131 or epoch times, in UTC.
${meanings(COLUMN_FUNCTIONS, "()")}`;

const FILTERS = `## Filters
A filter is {column, operator, value}. All must hold, or any one with match "any".
${meanings(OPERATORS)}
The default is eq. A null matches only is_null. A comparison with a number looks only at numbers; columns of numbers or dates written as text count as those, and markers such as N/A in them as null. Send a number of more than 15 digits as a string. On an array column, contains looks at the elements.`;

export const GUIDES = {
  spooler_query: `# @spooler_query
Gives a spool's records, filtered, searched and sorted. pagination.total_records counts every match. To count or sum by group, use @spooler_aggregate.
- columns: the ones to show. Naming them keeps a reply short and uncut.
- search: literal text, in any case, in any column or in search_columns. It must hold as well as the filters.
- sort_by, sort_order: asc unless given. Nulls come last; ties keep their order.
- page, page_size, offset: to get every row, pass next_offset as offset until it is null.
- format: "table" gives columns and rows, for about half the tokens.
A reply over the budget has shorter cells, then fewer columns, then fewer rows; \`truncated\` tells which. @spooler_read gives a record or a cell whole.
${COLUMNS}
${FILTERS}
${examples(
  [
    "The five open ones with most comments",
    {
      spool_id,
      columns: ["number", "title"],
      filters: [{ column: "state", value: "open" }],
      sort_by: "comments",
      sort_order: "desc",
      page_size: 5,
    },
  ],
  [
    "Labelled bug, or much discussed",
    {
      spool_id,
      match: "any",
      filters: [
        { column: "labels[].name", value: "bug" },
        { column: "comments", operator: "gte", value: 10 },
      ],
    },
  ],
  [
    "Titles with a word, as a table",
    {
      spool_id,
      search: "crash",
      search_columns: ["title"],
      columns: ["title", "user.login"],
      format: "table",
    },
  ],
)}`,

  spooler_aggregate: `# @spooler_aggregate
Counts and computes over all matching records, as a whole or by group_by. total_groups counts every group.
- aggregates: each is {function, column, alias}, named function_column unless it has an alias. The default is a count named total.
- having: filters on the groups, by an aggregate's name or a group column.
- sort_by, sort_order: the first aggregate, desc, unless given.
- limit: 50 groups unless given, at most 500. Or use page and page_size, or pass next_offset as offset.
## Functions
${meanings(AGGREGATE_FUNCTIONS)}
${COLUMNS}
${FILTERS}
${examples(
  ["How many are open", { spool_id, filters: [{ column: "state", value: "open" }] }],
  ["By month and label", { spool_id, group_by: ["month(created_at)", "labels[].name"] }],
  [
    "The 90th percentile for authors of three or more",
    {
      spool_id,
      group_by: ["user.login"],
      aggregates: [
        { function: "percentile", column: "comments", p: 90, alias: "p90" },
        { function: "count", alias: "n" },
      ],
      having: [{ column: "n", operator: "gte", value: 3 }],
    },
  ],
)}`,

  spooler_distinct: `# @spooler_distinct
Gives a column's different values with their counts, commonest first. total_distinct counts them all. limit is 50 unless given, at most 500; pass next_offset as offset for more. Columns and filters are as in @spooler_query.
${examples(["The labels of open ones", { spool_id, column: "labels[].name", filters: [{ column: "state", value: "open" }] }])}`,

  spooler_join: `# @spooler_join
Makes a new spool of the pairs of records whose left_column equals right_column, and gives its summary. The spools may come from different servers. Its columns are left.… and right.…; query it like any other. kind "left" also keeps left records with no match. A join with too many rows is refused before it runs.
${examples(["Each record with its author's", { left_spool_id: spool_id, right_spool_id: "<other_spool_id>", left_column: "user.login", right_column: "login" }])}`,

  spooler_sql: `# @spooler_sql
Runs one read-only SQLite SELECT, or WITH … SELECT. Each spool is a table named by its spool_id, whichever server made it.
- Columns are those of the summary, and _row, the record's position from 1. Put double quotes around a name with dots or spaces, and single quotes around text.
- A column holds what its values mean: numbers (also "$1,200" or "12%"), dates as ISO 8601 text, booleans as 1 and 0, and NULL for what is missing (also "N/A"). Arrays are JSON text.
- ILIKE, x::type, EXTRACT, INTERVAL and QUALIFY work as in DuckDB. Dividing two integers drops the fraction: write 1.0*a/b.
- If next_offset is given, there are more rows: repeat the statement with it as offset.
## Functions
SQLite's window, JSON, date and maths functions, median(x) and percentile(x, 0 to 100), and:
- x REGEXP p, regexp_extract(x, p[, group]), regexp_replace(x, p, r): JavaScript patterns; (?i) at the start ignores case
- contains(x, text): literal text, in any case and script
- to_number(x), to_date(x): read text such as "1.234,5 €" or "Jun 12 1998", and epoch times
- as in DuckDB: corr, regr_slope, stddev, var_pop, skewness, quantile_cont, mode, arg_max, date_trunc, date_diff, split_part, greatest
- original('<spool_id>'): the result's exact text
- to_csv(json_object('a', a, …) ORDER BY …): all rows as one CSV text
${examples(
  [
    "The share of open ones, by month",
    { sql: `SELECT strftime('%Y-%m', created_at) AS month, avg(state = 'open') FROM ${spool_id} GROUP BY 1` },
  ],
  [
    "The commonest labels",
    {
      sql: `SELECT value->>'name' AS label, count(*) FROM ${spool_id}, json_each(labels) GROUP BY 1 ORDER BY 2 DESC`,
    },
  ],
  [
    "Each with its author from another spool",
    {
      sql: `SELECT a.title, b.* FROM ${spool_id} a LEFT JOIN <other_spool_id> b ON b.login = a."user.login"`,
    },
  ],
)}`,

  spooler_save: `# @spooler_save
Runs a statement as @spooler_sql does, and keeps all of its rows, however many. as "spool" gives the summary of a new spool. "csv", "jsonl", "json" and "xlsx" give the path or the url of a file: pass it on to the user, and do not retype the rows. as "original" takes spool_id, and saves the result as it was sent, or an attachment as the file that it was.
${examples(["The open ones, to query further", { sql: `SELECT number, title FROM ${spool_id} WHERE state = 'open'`, as: "spool" }])}`,
};
