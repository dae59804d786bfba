// Turns SQLite's complaint about a statement into an error with the next step.
import { nearest, ROW_COLUMN, type SpoolError, spelledInSql } from "@spindl/contracts";
import Database from "better-sqlite3";
import { queryError } from "../query/query-error.js";
import { sqlKey } from "../store/sql-names.js";
import { SQL_FUNCTIONS } from "./functions/scalars.js";
import { STATISTICS } from "./functions/statistics.js";
import { REWRITTEN_NAMES } from "./meaning/calls.js";
import { isKeyword, type Select } from "./parse-select.js";
import { type Source, sqlNameOf } from "./sources.js";
import { NotUnderstood } from "./syntax/tree.js";
import { WHOLE_TEXT_FUNCTIONS } from "./whole-texts.js";

/** What SQLite has in place of the words of other dialects. */
const INSTEAD: [words: string, advice: string][] = [
  [
    "to_char date_format",
    "strftime('%Y-%m-%d %H:%M', x), dayname(x) or monthname(x) for a time, or printf('%.2f', x) for a number",
  ],
  [
    "strptime str_to_date to_date to_timestamp",
    "substr() to make it '2024-01-31', or to_date(x), which reads any spelling that shows the order of day and month",
  ],
  [
    "dateadd date_add date_sub",
    "x + INTERVAL '7 days' for later, x - INTERVAL '7 days' for earlier, and floor(later - earlier) for whole days between",
  ],
  ["date_diff datediff", "date_diff('day', earlier, later), which counts the boundaries between them"],
  [
    "age",
    "later - earlier for days, or (strftime('%Y%m%d', later) - strftime('%Y%m%d', earlier)) // 10000 for years",
  ],
  ["time_bucket date_bin", "to_timestamp(floor(epoch(x) / 900) * 900) for steps of 900 seconds"],
  ["timezone", "x + INTERVAL '2 hours' for a fixed offset from UTC. There are no named zones"],
  ["epoch_ms", "to_timestamp(x / 1000.0), or epoch(x) * 1000"],
  ["getdate today", "now() or current_date"],
  ["rlike similar regexp_substr regexp_match", "x REGEXP pattern, or regexp_extract(x, pattern)"],
  [
    "unnest explode json_array_elements jsonb_array_elements",
    "FROM spool, json_each(x), whose column value has each element",
  ],
  [
    "@> && array_contains list_has",
    "list_contains(x, element), once for each element, or x ->> 'key' = value for an object",
  ],
  ["# json_unquote", "x ->> '$.a.b'"],
  ["ordinality", "json_each(x), whose column key counts from 0"],
  [
    "ignore",
    "first(x) or last(x) with FILTER (WHERE x IS NOT NULL) OVER (…). For lag, end the frame of last(x) at 1 PRECEDING",
  ],
  ["overlaps", "a_start < b_end AND b_start < a_end"],
  ["tablesample sample", "ORDER BY random() LIMIT n"],
  ["make_interval", "n * INTERVAL '1 day'"],
  ["translate", "replace(x, from, to), once for each character"],
  ["isnull nvl", "x IS NULL, or coalesce(x, other)"],
  ["<=>", "a IS b"],
  ["?", "list_contains(x, element), or json_type(x, '$.key') IS NOT NULL for an object"],
  ["separator", "group_concat(x, ', ' ORDER BY …)"],
  ["div", "a // b"],
  ["trunc truncate", "trunc(x * 10) / 10 for one decimal place"],
  ["substring_index", "split_part(x, separator, 1) for the first part, or -1 for the last"],
  ["approx_count_distinct", "count(DISTINCT x)"],
  ["count", "count(DISTINCT json_array(a, b))"],
  ["weekday", "isodow(x) - 1"],
  ["yearweek", "strftime('%G%V', x)"],
  [
    "any all some",
    "EXISTS or NOT EXISTS (SELECT … WHERE …), or one condition for each value. INTERSECT and EXCEPT take no ALL",
  ],
  ["generate_series range", "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 10)"],
  ["rollup cube grouping", "UNION ALL of one SELECT for each level"],
  ["lateral", "a subquery among the columns, or a join with QUALIFY row_number() OVER (…) = 1"],
  ["pivot countif", "count(*) FILTER (WHERE …)"],
  ["width_bucket", "floor(1.0 * (x - low) * buckets / (high - low)) + 1"],
  ["initcap", "upper(left(x, 1)) || lower(substr(x, 2)) for one word"],
  ["interval", "INTERVAL '6 days', or n * INTERVAL '1 day'"],
  ["regexp_split_to_table string_to_table", "FROM spool, json_each(string_split(x, ','))"],
  ["approx_quantile quantile", "quantile_cont(x, 0.9), or quantile_disc"],
  ["to_json to_jsonb", "json_quote(x)"],
  ["product", "exp(sum(ln(x))), for numbers above zero"],
  ["histogram", "GROUP BY x, with count(*)"],
  ["ties", "QUALIFY rank() OVER (ORDER BY …) <= n"],
  ["top", "LIMIT"],
];

/** SQLite takes these for a name or for two operators, so its error names another token. */
const FAILING_LATER =
  "rlike similar top grouping pivot div tablesample sample make_interval ties && <=>".split(" ");

const SHOWN_KEYS = 8;

const insteadOf = (word: string): string | undefined => {
  const advice = INSTEAD.find(([words]) => words.split(" ").includes(word.toLowerCase()))?.[1];
  return advice && `In SQLite, use ${advice}.`;
};

function functionNames(): string[] {
  const db = new Database(":memory:");
  try {
    const own = db.prepare<[], string>("SELECT DISTINCT name FROM pragma_function_list").pluck().all();
    return [
      ...new Set([
        ...Object.keys({ ...SQL_FUNCTIONS, ...STATISTICS }),
        ...REWRITTEN_NAMES,
        ...WHOLE_TEXT_FUNCTIONS,
        ...own,
      ]),
    ];
  } finally {
    db.close();
  }
}

function columnAdvice(given: string, isDoubleQuoted: boolean, sources: Source[]): string {
  const names = [...new Set(sources.flatMap(({ table }) => table.columns.map(sqlNameOf))), ROW_COLUMN];
  const unqualified = given.slice(given.indexOf(".") + 1);
  const dotted = [given, unqualified].flatMap((name) =>
    names.filter((one) => one.includes(".") && sqlKey(one) === sqlKey(name)),
  );
  if (dotted[0] && !isDoubleQuoted)
    return `A name with a dot needs double quotes: ${spelledInSql(dotted[0])}.`;
  const keys = names.filter((one) => sqlKey(one).startsWith(`${sqlKey(unqualified)}.`));
  if (keys.length > 0)
    return `The keys of this object are columns of their own: ${keys.slice(0, SHOWN_KEYS).map(spelledInSql).join(", ")}.`;
  const near = nearest(isDoubleQuoted ? given : unqualified, names)
    .map(spelledInSql)
    .join(", ");
  const text = isDoubleQuoted
    ? `Double quotes name a column; a string takes single quotes: '${given.replaceAll("'", "''")}'. `
    : "";
  return `${text}Nearest columns: ${near}.`;
}

function functionAdvice(name: string): string {
  return REWRITTEN_NAMES.includes(name.toLowerCase())
    ? "It exists, but not with these arguments. Leave out the optional ones."
    : `Nearest functions: ${nearest(name, functionNames()).join(", ")}.`;
}

const columnNamed = (given: string, sources: Source[]): string | undefined =>
  sources.flatMap(({ named }) => named.map(sqlNameOf)).find((name) => sqlKey(name) === sqlKey(given));

function tableAdvice(name: string, sources: Source[]): string {
  return columnNamed(name, sources)
    ? `For the elements of a column, write x IN (SELECT value FROM json_each(${spelledInSql(name)})).`
    : "A table's name is a spool_id, such as s0123456789abcd.";
}

function syntaxAdvice(near: string, { tokens }: Select, sources: Source[]): string | undefined {
  const column = columnNamed(near, sources);
  if (column !== undefined && spelledInSql(column) !== column)
    return `This column's name needs double quotes: ${spelledInSql(column)}.`;
  const foreign = tokens.find(
    (token) => isKeyword(token, ...FAILING_LATER) && !columnNamed(token.text, sources),
  );
  return (column ? undefined : insteadOf(near)) ?? insteadOf(foreign?.text ?? "");
}

function adviceOn(message: string, select: Select, sources: Source[]): string | undefined {
  const [, quoted] = /^no such column: "(.*)" - should this be/s.exec(message) ?? [];
  const [, kind, name = ""] = /^no such (column|function|table): (.*)$/s.exec(message) ?? [];
  const [, near] = /^(?:near|unrecognized token:) "(.*)"/s.exec(message) ?? [];
  if (quoted !== undefined) return columnAdvice(quoted, true, sources);
  if (kind === "column") return columnAdvice(name, false, sources);
  if (kind === "function") return insteadOf(name) ?? functionAdvice(name);
  if (kind === "table") return insteadOf(name) ?? tableAdvice(name, sources);
  if (near !== undefined) return syntaxAdvice(near, select, sources);
  if (message.startsWith("wrong number of arguments")) return insteadOf(/(\w+)\(\)/.exec(message)?.[1] ?? "");
  if (message.startsWith("DISTINCT is not supported for window"))
    return "Count in a subquery with GROUP BY, and join that.";
  if (message === "row value misused")
    return "Join the values into one, as in count(DISTINCT json_array(a, b)).";
  if (message.includes("fraction argument")) return "Call it once for each share, which lies from 0 to 1.";
  if (message === "integer overflow") return "total(x) adds as doubles, which round beyond 2^53.";
  if (message === "malformed JSON")
    return "Only arrays and objects are JSON. Guard other values with json_valid(x).";
  if (message.startsWith("ambiguous column"))
    return "Put the table's alias before it. json_each has the columns key, value, type, id and path.";
  return undefined;
}

/** The coded error for a fault of the statement itself, or undefined for any other. */
export function explainError(error: unknown, select: Select, sources: Source[]): SpoolError | undefined {
  if (!(error instanceof Error)) return undefined;
  // better-sqlite3 checks these itself.
  if (/parameter values|named parameter/.test(error.message)) {
    return queryError("A statement takes no parameters.", "Write its values into it.");
  }
  const isFault = error instanceof Database.SqliteError && /^SQLITE_(ERROR|MISMATCH|RANGE)/.test(error.code);
  if (!isFault && !(error instanceof NotUnderstood)) return undefined;
  const { message } = error;
  const told = message.replace(/ - should this be a string literal.*/s, "");
  const see = message.startsWith("no such table") ? "list" : undefined;
  return queryError(`${told[0]?.toUpperCase()}${told.slice(1)}.`, adviceOn(message, select, sources), see);
}
