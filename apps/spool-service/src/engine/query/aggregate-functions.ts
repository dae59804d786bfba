import type { Aggregate, AggregateFunction } from "@spindl/contracts";
import { MANY_DECIMALS } from "../../reading/exact-numbers.js";
import { isTimeReading } from "../../reading/reading.js";
import type { Traits } from "../store/format.js";
import { doubleOf, withoutStrays } from "./comparable.js";
import { NUMBERS, type Operand, type Typed } from "./operand.js";
import { queryError, quote } from "./query-error.js";
import type { Statement } from "./statement.js";

/** How an aggregate is computed. */
interface Formula {
  sql: string;
  traits?: Traits;
  /** Where its SQL value is not the value itself: how the reply and `having` take it from the column that holds it. */
  unpack?(column: string): Pick<Typed, "sql" | "sent" | "reading">;
}

/** One aggregate column of a reply. */
export interface Measure extends Formula {
  name: string;
  traits: Traits;
  operand?: Operand;
  /** Its SQL value for a group that has no element to count. */
  empty: string;
}

type Build = (operand: Operand, aggregate: Aggregate, statement: Statement) => Formula;

const EXACT_NUMBERS: Traits = { ...NUMBERS, exact: true };
/** More array elements than a query can visit before its deadline. */
const MANY_ELEMENTS = 1e9;

const overNumbers =
  (build: Build): Build =>
  (operand, aggregate, statement) => {
    const { numbers, strings, booleans, containers } = operand.traits;
    if (strings || booleans || containers) {
      const holds = numbers ? "also holds values that are not numbers" : "holds no numbers";
      const elements = containers ? ` For an array's elements, use ${quote(`${operand.name}[]`)}.` : "";
      statement.note(
        `${quote(operand.name)} ${holds}, and ${aggregate.function} looks only at numbers.${elements}`,
      );
    }
    return build(operand, aggregate, statement);
  };

const extreme: Build = (operand, { function: name }, statement) => {
  const { sql, sent, traits, reading, profile } = operand;
  statement.orders(operand);
  if (isTimeReading(reading)) {
    // A column's times are all of one length, so each can carry its own spelling behind it.
    const width = profile?.period?.min.length ?? 0;
    const unpack: Formula["unpack"] = (column) => ({
      sql: `substr(${column}, 1, ${width})`,
      sent: `substr(${column}, ${width + 1})`,
      reading,
    });
    return { sql: `${name}(${withoutStrays(operand)} || ${sent})`, traits, unpack };
  }
  if (!traits.numbers) return { sql: `${name}(${sql})`, traits };
  if (traits.exact) return { sql: `exact_${name}(${sql})`, traits: EXACT_NUMBERS };
  return { sql: `${name}(${doubleOf(operand)})` };
};

const sum: Build = (operand, _, { table, expands }) => {
  const { exact, magnitude, decimals } = operand.traits;
  const isShort = decimals < MANY_DECIMALS;
  const scale = isShort ? 10 ** decimals : 1;
  const mayRound = exact || magnitude * scale * (expands ? MANY_ELEMENTS : table.records) > 1e15;
  if (mayRound && (isShort || exact)) return { sql: `exact_sum(${operand.sql})`, traits: EXACT_NUMBERS };
  const double = doubleOf(operand);
  // Doubles add whole cents exactly, where they would not add 0.1 and 0.2.
  return { sql: scale > 1 ? `sum(round(${double} * ${scale})) / ${scale}` : `sum(1.0 * ${double})` };
};

const SQL: Record<AggregateFunction, Build> = {
  count: ({ sql }) => ({ sql: `count(${sql})` }),
  countdistinct: ({ sql }) => ({ sql: `count(DISTINCT ${sql})` }),
  min: extreme,
  max: extreme,
  sum: overNumbers(sum),
  avg: overNumbers((operand) => ({ sql: `avg(${doubleOf(operand)})` })),
  median: overNumbers((operand) => ({ sql: `median(${doubleOf(operand)})` })),
  stddev: overNumbers((operand) => ({ sql: `stddev(${operand.sql})` })),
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
  const formula = SQL[name](operand, aggregate, statement);
  return {
    name: alias ?? `${name}_${column.replace(/[^\p{L}\p{N}_]/gu, "_")}`,
    traits: NUMBERS,
    ...formula,
    operand,
    empty,
  };
}
