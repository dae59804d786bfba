import { isName, type SqlToken, sqlTokens } from "@spindl/contracts";
import { queryError } from "../query/query-error.js";
import { sqlKey } from "../store/sql-names.js";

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
  return queryError("Only one read-only statement is allowed: SELECT, or WITH … SELECT.");
}

function usesAllColumns(token: SqlToken, index: number, tokens: SqlToken[]): boolean {
  const before = tokens[index - 1];
  if (isKeyword(token, "*")) return isKeyword(before, "select", "distinct", "all", ",", ".");
  return isKeyword(token, "natural") || (isKeyword(before, "in") && isName(token));
}

export function parseSelect(sql: string): Select {
  const tokens = sqlTokens(sql);
  while (isKeyword(tokens.at(-1), ";")) tokens.pop();
  if (!isKeyword(tokens[0], "select", "with", "values") || tokens.some((token) => isKeyword(token, ";")))
    throw notSelect();
  if (sql.includes("\0"))
    throw queryError("A statement cannot hold a NUL character.", "Write it as char(0).");
  return {
    text: sql.slice(0, tokens.at(-1)?.end),
    tokens,
    names: new Set(tokens.filter(isName).map(({ text }) => sqlKey(text))),
    hasWildcard: tokens.some(usesAllColumns),
  };
}
