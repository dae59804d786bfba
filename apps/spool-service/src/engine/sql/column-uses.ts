// Finds the plain uses of a name in a statement, such as `state = 'open'` or `sum(price)`.
import { isName, type SqlToken } from "@spindl/contracts";
import { sqlKey } from "../store/sql-names.js";
import { isKeyword } from "./parse-select.js";

export interface Comparison {
  /** `=` stands for IN and for the negations too, and BETWEEN is its two halves. */
  operator: "=" | "<" | "<=" | ">" | ">=";
  /** A string, a number, or the first word of an expression. */
  other: SqlToken;
}

export interface Use {
  /** As {@link sqlKey} gives it. */
  name: string;
  /** The function whose last argument it is. */
  argumentOf?: string;
  comparisons: Comparison[];
  /** Whether it stands after an ORDER BY. */
  isSorted: boolean;
}

function comparisonsAt(tokens: SqlToken[], from: number): Comparison[] {
  const at = isKeyword(tokens[from], "not") ? from + 1 : from;
  const [sign, first, between, second] = tokens.slice(at, at + 4);
  if (!sign || !first) return [];
  if (isKeyword(sign, "=", "==", "!=", "<>")) return [{ operator: "=", other: first }];
  if (isKeyword(sign, "<", "<=", ">", ">="))
    return [{ operator: sign.text as Comparison["operator"], other: first }];
  if (isKeyword(sign, "between")) {
    const upper: Comparison[] =
      second && isKeyword(between, "and") ? [{ operator: "<=", other: second }] : [];
    return [{ operator: ">=", other: first }, ...upper];
  }
  const listed: Comparison[] = [];
  for (let next = at + 1; isKeyword(sign, "in") && isKeyword(tokens[next], "(", ","); next += 2) {
    const other = tokens[next + 1];
    if (other?.kind === "string") listed.push({ operator: "=", other });
  }
  return listed;
}

export function usesIn(tokens: SqlToken[]): Use[] {
  const openCalls: string[] = [];
  const orderAt = tokens.findLastIndex((token) => isKeyword(token, "order"));
  return tokens.flatMap((token, index): Use[] => {
    const [before, after] = [tokens[index - 1], tokens[index + 1]];
    if (isKeyword(token, "(")) openCalls.push(before?.text.toLowerCase() ?? "");
    if (isKeyword(token, ")")) openCalls.pop();
    if (!isName(token) || isKeyword(after, "(", ".")) return [];
    const lead = isKeyword(before, ".") ? tokens[index - 3] : before;
    const isLastArgument = isKeyword(after, ")") && isKeyword(lead, "(", ",", "distinct");
    return [
      {
        name: sqlKey(token.text),
        argumentOf: isLastArgument ? openCalls.at(-1) : undefined,
        comparisons: comparisonsAt(tokens, index + 1),
        isSorted: orderAt >= 0 && index > orderAt,
      },
    ];
  });
}

/** The names on either side of each comparison between two of them, such as `a.id = b.parent`. */
export function namesInComparisons(tokens: SqlToken[]): Set<string> {
  const pairs = tokens.flatMap((token, index) => {
    if (!isKeyword(token, "=", "==", "<", "<=", ">", ">=", "between", "is")) return [];
    const right = isKeyword(tokens[index + 2], ".") ? tokens[index + 3] : tokens[index + 1];
    const isWithLiteral = right?.kind === "string" || right?.kind === "number";
    return isWithLiteral ? [] : [tokens[index - 1], right];
  });
  return new Set(pairs.flatMap((token) => (token && isName(token) ? sqlKey(token.text) : [])));
}
