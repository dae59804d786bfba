import { type Aggregate, type AggregateFunction, LIMITS } from "@spindl/contracts";
import type { Traits } from "../store/format.js";
import { cellArguments, doubleOf, hasNumbers } from "./comparable.js";
import { NUMBERS, type Operand } from "./operand.js";
import { queryError, quote } from "./query-error.js";
import type { Statement } from "./statement.js";

/** One aggregate column of a reply. */
export interface Measure {
  name: string;
  sql: string;
  traits: Traits;
  operand?: Operand;
  /** Its SQL value for a group that has no element to count. */
  empty: string;
}

type Build = (
  operand: Operand,
  aggregate: Aggregate,
  statement: Statement,
) => { sql: string; traits?: Traits };

const EXACT_NUMBERS: Traits = { ...NUMBERS, exact: true };

const overNumbers =
  (build: Build): Build =>
  (operand, aggregate, statement) => {
    const { strings, numericText, booleans, containers } = operand.traits;
    if ((strings && !numericText) || booleans || containers) {
      const holds = hasNumbers(operand) ? "also holds values that are not numbers" : "holds no numbers";
      const elements = containers ? ` For an array's elements, use ${quote(`${operand.name}[]`)}.` : "";
      statement.notes.add(
        `${quote(operand.name)} ${holds}, and ${aggregate.function} looks only at numbers.${elements}`,
      );
    }
    return build(operand, aggregate, statement);
  };

const extreme: Build = (operand, { function: name }) => {
  if (!hasNumbers(operand)) return { sql: `${name}(${operand.sql})`, traits: operand.traits };
  if (operand.traits.exact) return { sql: `exact_${name}(${cellArguments(operand)})`, traits: EXACT_NUMBERS };
  return { sql: `${name}(${doubleOf(operand)})` };
};

const SQL: Record<AggregateFunction, Build> = {
  count: ({ sql }) => ({ sql: `count(${sql})` }),
  countdistinct: ({ sql }) => ({ sql: `count(DISTINCT ${sql})` }),
  min: extreme,
  max: extreme,
  sum: overNumbers((operand, _, { table }) => {
    const { exact, magnitude } = operand.traits;
    const mayRound =
      exact || magnitude * Math.max(table.records, LIMITS.expanded_rows.max) > Number.MAX_SAFE_INTEGER;
    return mayRound
      ? { sql: `exact_sum(${cellArguments(operand)})`, traits: EXACT_NUMBERS }
      : { sql: `sum(${doubleOf(operand)})` };
  }),
  avg: overNumbers((operand) => ({ sql: `avg(${doubleOf(operand)})` })),
  median: overNumbers((operand) => ({ sql: `median(${doubleOf(operand)})` })),
  stddev: overNumbers((operand) => ({ sql: `stddev(${cellArguments(operand)})` })),
  percentile: overNumbers((operand, { p }, statement) => {
    if (p === undefined) throw queryError("percentile needs p, from 0 to 100.");
    return { sql: `percentile(${doubleOf(operand)}, ${statement.bind(p)})` };
  }),
};

export function measureOf(statement: Statement, aggregate: Aggregate): Measure {
  const { function: name, column, alias, p } = aggregate;
  if (p !== undefined && name !== "percentile") throw queryError(`p belongs to percentile, not to ${name}.`);
  const empty = name.startsWith("count") ? "0" : "NULL";
  const isStar = column === "*" && !statement.table.columns.some(({ profile }) => profile.name === "*");
  if (column === undefined || isStar) {
    if (name !== "count") throw queryError(`${name} needs a column.`);
    return { name: alias ?? "count", sql: "count(*)", traits: NUMBERS, empty };
  }
  const operand = statement.operand(column);
  const { sql, traits = NUMBERS } = SQL[name](operand, aggregate, statement);
  return { name: alias ?? `${name}_${column.replace(/[^\p{L}\p{N}_]/gu, "_")}`, sql, traits, operand, empty };
}
