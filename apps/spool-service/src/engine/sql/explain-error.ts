// Turns SQLite's complaint about a statement into an error with the next step.
import { nearest, ROW_COLUMN, type SpoolError, spelledInSql } from "@spindl/contracts";
import Database from "better-sqlite3";
import { queryError } from "../query/query-error.js";
import { sqlKey } from "../store/sql-names.js";
import { SQL_FUNCTIONS } from "./functions.js";
import { isKeyword, type Select } from "./parse-select.js";
import { type Source, sqlNameOf } from "./sources.js";
import { WHOLE_TEXT_FUNCTIONS } from "./whole-texts.js";

/** What SQLite has in place of the words of other dialects. */
const INSTEAD: [words: string[], advice: string][] = [
  [
    [
      "year",
      "month",
      "day",
      "hour",
      "extract",
      "date_part",
      "date_trunc",
      "to_char",
      "date_format",
      "dayofweek",
    ],
    "strftime('%Y-%m', x), with %Y, %m, %d, %H, or %w for the weekday",
  ],
  [["datediff", "date_diff"], "julianday(a) - julianday(b)"],
  [["interval", "dateadd", "date_add"], "date(x, '+7 days')"],
  [["now", "getdate"], "datetime('now')"],
  [["ilike"], "LIKE, which ignores ASCII case, or contains(x, text)"],
  [["regexp_like", "regexp_matches", "rlike"], "x REGEXP pattern"],
  [["split_part", "regexp_substr"], "regexp_extract(x, pattern)"],
  [["len", "char_length"], "length(x)"],
  [["array_length", "cardinality"], "json_array_length(x)"],
  [["unnest", "explode"], "FROM spool, json_each(x), whose column value has each element"],
  [["greatest", "least"], "max(a, b) or min(a, b)"],
  [["count_if", "countif"], "count(*) FILTER (WHERE …)"],
  [["top"], "LIMIT"],
  [["qualify"], "a subquery with WHERE"],
  [["::"], "CAST(x AS REAL)"],
];

const insteadOf = (word: string): string | undefined => {
  const advice = INSTEAD.find(([words]) => words.includes(word.toLowerCase()))?.[1];
  return advice && `In SQLite, use ${advice}.`;
};

function functionNames(): string[] {
  const db = new Database(":memory:");
  try {
    const own = db.prepare<[], string>("SELECT DISTINCT name FROM pragma_function_list").pluck().all();
    return [...new Set([...Object.keys(SQL_FUNCTIONS), "stddev", ...WHOLE_TEXT_FUNCTIONS, ...own])];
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
  const near = nearest(isDoubleQuoted ? given : unqualified, names)
    .map(spelledInSql)
    .join(", ");
  const text = isDoubleQuoted
    ? `Double quotes name a column; a string takes single quotes: '${given.replaceAll("'", "''")}'. `
    : "";
  return `${text}Nearest columns: ${near}.`;
}

function syntaxAdvice(near: string, { tokens }: Select, sources: Source[]): string | undefined {
  const column = sources
    .flatMap(({ named }) => named.map(sqlNameOf))
    .find((name) => sqlKey(name) === sqlKey(near));
  if (column !== undefined && spelledInSql(column) !== column)
    return `This column's name needs double quotes: ${spelledInSql(column)}.`;
  const foreign = ["ilike", "rlike", "interval", "extract", "qualify", "top", "::"].find((word) =>
    tokens.some((token) => isKeyword(token, word)),
  );
  return foreign && insteadOf(foreign);
}

function adviceOn(message: string, select: Select, sources: Source[]): string | undefined {
  const [, quoted] = /^no such column: "(.*)" - should this be/s.exec(message) ?? [];
  const [, kind, name = ""] = /^no such (column|function|table): (.*)$/s.exec(message) ?? [];
  const [, near] = /^(?:near|unrecognized token:) "(.*)"/s.exec(message) ?? [];
  if (quoted !== undefined) return columnAdvice(quoted, true, sources);
  if (kind === "column") return columnAdvice(name, false, sources);
  if (kind === "function")
    return insteadOf(name) ?? `Nearest functions: ${nearest(name, functionNames()).join(", ")}.`;
  if (kind === "table") return insteadOf(name) ?? "A table's name is a spool_id, such as s0123456789abcd.";
  if (near !== undefined) return syntaxAdvice(near, select, sources);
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
  if (!isFault) return undefined;
  const { message } = error;
  const told = message.replace(/ - should this be a string literal.*/s, "");
  const see = message.startsWith("no such table") ? "list" : undefined;
  return queryError(`${told[0]?.toUpperCase()}${told.slice(1)}.`, adviceOn(message, select, sources), see);
}
