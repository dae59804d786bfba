import { isName, type SqlToken } from "@spindl/contracts";
import { queryError } from "../query/query-error.js";
import { sqlKey } from "../store/sql-names.js";
import { statementTokens } from "./syntax/cursor.js";

/** What can be told of a caller's statement before SQLite sees it. */
export interface Select {
  /** Without the semicolons and comments at its end, so that it can stand in parentheses. */
  text: string;
  tokens: SqlToken[];
  /** Every name in it, as {@link sqlKey} gives them. */
  names: Set<string>;
  /** It may use columns that it does not name. */
  hasWildcard: boolean;
}

export const isKeyword = (token: SqlToken | undefined, ...words: string[]): boolean =>
  (token?.kind === "word" || token?.kind === "symbol") && words.includes(token.text.toLowerCase());

export function notSelect(): Error {
  return queryError(
    "Only one read-only statement is allowed: SELECT, or WITH … SELECT.",
    "Begin it with SELECT or WITH.",
  );
}

function usesAllColumns(token: SqlToken, index: number, tokens: SqlToken[]): boolean {
  const before = tokens[index - 1];
  if (isKeyword(token, "*"))
    return (
      isKeyword(before, "select", "distinct", "all", ",", ".") ||
      isKeyword(tokens[index + 1], "from", ",", "exclude")
    );
  return isKeyword(token, "natural") || (isKeyword(before, "in") && isName(token));
}

export const namesIn = (tokens: SqlToken[]): Set<string> =>
  new Set(tokens.filter(isName).map(({ text }) => sqlKey(text)));

export function parseSelect(sql: string): Select {
  const tokens = statementTokens(sql);
  while (isKeyword(tokens.at(-1), ";")) tokens.pop();
  if (!isKeyword(tokens[0], "select", "with", "values", "(") || tokens.some((token) => isKeyword(token, ";")))
    throw notSelect();
  if (sql.includes("\0"))
    throw queryError("A statement cannot hold a NUL character.", "Write it as char(0).");
  return {
    text: sql.slice(0, tokens.at(-1)?.end),
    tokens,
    names: namesIn(tokens),
    hasWildcard: tokens.some(usesAllColumns),
  };
}
