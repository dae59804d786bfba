import type { Parsed, selectionRequest } from "@spindl/contracts";
import { isPlainNumber } from "../../reading/numbers.js";
import { columnsByKeys, valueAt } from "../store/cells.js";
import type { StoredColumn } from "../store/format.js";
import { foldCase, someText } from "../values/fold-case.js";
import { checkListedValues, condition } from "./operators.js";
import { parseReference } from "./reference.js";
import type { Scope } from "./scope.js";
import type { Statement } from "./statement.js";
import { holdsText } from "./text-conditions.js";

export type Selection = Omit<Parsed<typeof selectionRequest>, "spool_id">;

/** A condition, which depends on the arrays that its scope expands. */
type Where = (scope: Scope) => string;

/** Joins as a balanced tree, since SQLite limits an expression's depth. */
export function combine(parts: string[], word: "AND" | "OR"): string {
  if (parts.length <= 1) return parts[0] ?? (word === "AND" ? "1" : "0");
  const half = parts.length >> 1;
  return `(${combine(parts.slice(0, half), word)} ${word} ${combine(parts.slice(half), word)})`;
}

/** Searches columns that have no SQL column in one pass over the records, however many they are. */
function searchRecords(statement: Statement, columns: StoredColumn[], text: string): string {
  const { table } = statement;
  const folded = foldCase(text);
  const columnsIn = columnsByKeys(columns);
  const holds = (found: string): boolean => found.includes(folded);
  const rows: number[] = [];
  for (let row = 1; row <= table.records; row++) {
    const record = table.record(row);
    if (!someText(record, holds)) continue;
    if (columnsIn(record).some(({ path }) => someText(valueAt(record, path) ?? null, holds))) rows.push(row);
  }
  return `+t.rowid IN (SELECT value FROM json_each(${statement.bind(JSON.stringify(rows))}))`;
}

function searchCondition(statement: Statement, text: string, named: string[] | undefined): Where {
  const textual = statement.table.columns.filter(
    ({ profile: { types } }) => types.includes("string") || types.includes("array"),
  );
  const skipsNumbers = statement.table.columns.some(
    ({ traits, profile }) => traits.numbers && !profile.types.includes("string"),
  );
  if (!named && skipsNumbers && isPlainNumber(text)) {
    statement.notes.add("A search skips columns of numbers, unless search_columns names them.");
  }
  const stored = textual.filter(({ slot }) => slot !== undefined).map(({ profile }) => profile.name);
  const others = named ? [] : textual.filter(({ slot }) => slot === undefined);
  const inRecords = others.length > 0 ? [searchRecords(statement, others, text)] : [];

  const holds = holdsText("contains", text, statement);
  const operands = (named ?? stored).map((name) => statement.operand(name));
  return (scope) =>
    combine([...operands.map((operand) => scope.test(operand, holds(operand))), ...inRecords], "OR");
}

export const selectsAll = ({ filters, search }: Selection): boolean => filters.length === 0 && !search;

/** The WHERE condition of a request's filters and search. */
export function selection(
  statement: Statement,
  { filters, match, search, search_columns }: Selection,
): Where {
  checkListedValues(filters);
  const tests = filters.map((filter) => {
    const operand = statement.operand(filter.column);
    return { operand, sql: condition(filter, operand, statement) };
  });
  const named = search_columns?.length ? search_columns : undefined;
  for (const name of named ?? []) parseReference(statement.table, name);
  const found = search ? searchCondition(statement, search, named) : undefined;

  return (scope) => {
    const parts = tests.map(({ operand, sql }) => scope.test(operand, sql));
    const filtered = parts.length > 0 ? [combine(parts, match === "any" ? "OR" : "AND")] : [];
    return combine([...filtered, ...(found ? [found(scope)] : [])], "AND");
  };
}
