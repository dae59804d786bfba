// The call that goes on from a row. Spools never change, so a statement gives the same rows again.
import { isName, type SqlToken, sqlTokens } from "@spindl/contracts";
import { type Args, valueAt, withValueAt } from "../../pages/paths.js";
import { type Column, isEmpty, type Row } from "./fill.js";

/** A statement that was resumed before, so that its offset can grow without another level of nesting. */
const RESUMED = /^SELECT \* FROM \(([\s\S]*)\) LIMIT -1 OFFSET (\d+)$/;

function isUnrepeatable(token: SqlToken): boolean {
  if (isName(token)) return /^(random|randomblob|now|current_(date|time|timestamp))$/i.test(token.text);
  return token.kind === "string" && /^now$/i.test(token.text);
}

/** Whether no parenthesis closes before it has opened, as one does in `a) UNION (b`. */
function isBalanced(sql: string): boolean {
  let depth = 0;
  const steps = sqlTokens(sql).filter(({ kind }) => kind === "symbol");
  return steps.every(({ text }) => {
    depth += Number(text === "(") - Number(text === ")");
    return depth >= 0;
  });
}

/** The statement without its first rows. Undefined if it depends on chance or on the clock. */
export function skipping(sql: string, rows: number): string | undefined {
  const tokens = sqlTokens(sql);
  if (tokens.some(isUnrepeatable)) return undefined;
  const [, inner, skipped] = RESUMED.exec(sql) ?? [];
  if (inner !== undefined && isBalanced(inner)) return skipping(inner, Number(skipped) + rows);
  const end = tokens.findLast(({ kind, text }) => kind !== "symbol" || text !== ";")?.end;
  return `SELECT * FROM (${sql.slice(0, end)}) LIMIT -1 OFFSET ${rows}`;
}

/** A value that the caller gave because it is the first row's must become that of the new first row. */
export function repeatedValues(given: Args, columns: Column[], { filled }: Row): Args {
  let changed: Args = {};
  for (const { path } of columns) {
    if (isEmpty(valueAt(given, path))) continue;
    const key = path[0] as string;
    changed = withValueAt({ [key]: given[key], ...changed }, path, valueAt(filled, path) ?? null);
  }
  return changed;
}
