import {
  checkLimit,
  type Filter,
  isJsonNumber,
  isJsonObject,
  type JsonValue,
  OPERATORS,
  type Operator,
} from "@spindl/contracts";
import { settle } from "../../reading/exact-numbers.js";
import { isTimeReading } from "../../reading/reading.js";
import { asText, toCell } from "../values/cell.js";
import { comparable, withoutStrays } from "./comparable.js";
import { meaningOf, mismatchNote, timeBound, wholeDayNote } from "./filter-values.js";
import { hasText, nearMatchNotes } from "./near-matches.js";
import type { Operand, Typed } from "./operand.js";
import { queryError, quote } from "./query-error.js";
import type { Statement } from "./statement.js";
import { holdsText, isLike } from "./text-conditions.js";

type Condition = (operand: Typed | Operand, values: JsonValue[], statement: Statement) => string;

const isExact = (value: JsonValue): boolean => isJsonNumber(value) && typeof value !== "number";

const holdsOnlyText = ({ traits, reading }: Typed): boolean => traits.strings && !traits.numbers && !reading;

function noteMisses(operand: Operand, values: JsonValue[], statement: Statement): void {
  const { table } = statement;
  const texts = values.filter((value) => typeof value === "string");
  for (const note of nearMatchNotes(table, operand, texts)) statement.note(note);
  const number = holdsOnlyText(operand) ? values.find(isJsonNumber) : undefined;
  if (number === undefined || hasText(table, operand, String(number))) return;
  statement.note(
    `${quote(operand.name)} holds text, and none is spelled "${number}". Send the value as the column spells it.`,
  );
}

const isAmong: Condition = (operand, given, statement) => {
  // Among identifiers that are text, 10001 means "10001".
  const values = given.map((value) =>
    holdsOnlyText(operand) && isJsonNumber(value) ? String(value) : value,
  );
  const meanings = values.map((value) => meaningOf(value, operand));
  for (const meaning of meanings.slice(0, 3)) statement.note(mismatchNote(meaning, operand));
  if ("arrays" in operand) noteMisses(operand, given, statement);

  const all = [...new Set([...meanings, ...values])];
  const { sql, encode } = comparable(operand, all.some(isExact));
  const listed = (cells: JsonValue[], write: typeof encode): string =>
    cells.map((value) => statement.bind(write(value))).join(",");
  const asMeant = `${sql} IN (${listed(all, encode)})`;
  // A value is also found as it was sent, be it a marker such as N/A.
  return operand.reading ? `${asMeant} OR ${operand.sent} IN (${listed(values, toCell)})` : asMeant;
};

function boundOf(given: JsonValue, operand: Typed): JsonValue {
  const { name, reading } = operand;
  const value = isTimeReading(reading)
    ? timeBound(given, reading)
    : operand.traits.numbers
      ? meaningOf(given, operand)
      : given;
  if (isJsonNumber(value) || typeof value === "string") return value;
  const needed = isTimeReading(reading) ? "a date such as 2024-01-31" : "a number or a string";
  throw queryError(`A range on ${quote(name)} needs ${needed}, not ${quote(asText(given))}.`);
}

const isWithin =
  (...signs: string[]): Condition =>
  (operand, values, statement) =>
    values
      .map((given, index) => {
        const value = boundOf(given, operand);
        if (isJsonNumber(value) && holdsOnlyText(operand)) {
          statement.note(
            `${quote(operand.name)} holds text, and only values made of digits were compared with the number.`,
          );
          return `digits_value(${operand.sql}) ${signs[index]} ${statement.bind(Number(value))}`;
        }
        if (isTimeReading(operand.reading))
          return `${withoutStrays(operand)} ${signs[index]} ${statement.bind(toCell(value))}`;
        statement.orders(operand);
        statement.note(mismatchNote(value, operand));
        const { sql, encode, isNumber, isString } = comparable(operand, isExact(value));
        return `${sql} ${signs[index]} ${statement.bind(encode(value))} AND ${isJsonNumber(value) ? isNumber : isString}`;
      })
      .join(" AND ");

const not =
  (condition: Condition): Condition =>
  (operand, values, statement) =>
    `${operand.sql} IS NOT NULL AND NOT (${condition(operand, values, statement)})`;

const like: Condition = (operand, [pattern], statement) => isLike(operand, pattern as string, statement);

const CONDITIONS: Record<Operator, Condition> = {
  eq: isAmong,
  neq: not(isAmong),
  in: isAmong,
  not_in: not(isAmong),
  gt: isWithin(">"),
  gte: isWithin(">="),
  lt: isWithin("<"),
  lte: isWithin("<="),
  between: isWithin(">=", "<="),
  like,
  not_like: not(like),
  contains: (operand, [text], statement) => holdsText("contains", text as string, statement)(operand),
  starts_with: (operand, [text], statement) => holdsText("starts_with", text as string, statement)(operand),
  is_null: ({ sql }) => `${sql} IS NULL`,
  is_not_null: ({ sql }) => `${sql} IS NOT NULL`,
};

function valuesOf({ column, operator, value }: Filter, { traits }: Typed): JsonValue[] {
  const { takes } = OPERATORS[operator];
  const place = `${operator} on ${quote(column)}`;
  if (takes === "nothing") {
    if (value === false)
      throw queryError(`${place} takes no value.`, "For the opposite, swap is_null and is_not_null.");
    return [];
  }
  if (value === undefined) throw queryError(`${place} needs a value.`);
  if (takes === "pair" && !(Array.isArray(value) && value.length === 2))
    throw queryError(`${place} needs [low, high].`);
  const values = takes !== "value" && takes !== "text" && Array.isArray(value) ? value : [value];
  if (!traits.containers && values.some((one) => isJsonObject(one) && Object.keys(one).length > 0)) {
    const suggestion = "To compare two columns or compute a value, use SQL.";
    throw queryError(`${place} takes a plain value, not an object.`, suggestion, "sql");
  }
  return values.map((one) => (takes === "text" && one !== null ? asText(one) : settle(one)));
}

export function condition(filter: Filter, operand: Typed | Operand, statement: Statement): string {
  const given = valuesOf(filter, operand);
  const values = given.filter((value) => value !== null);
  if (values.length < given.length) {
    statement.note("A null value matches nothing. Use is_null or is_not_null.");
    if (OPERATORS[filter.operator].takes !== "list") return "0";
  }
  if (["eq", "neq", "in", "not_in", "gt", "lte", "between"].includes(filter.operator))
    statement.note(wholeDayNote(values.at(-1), operand));
  return `(${CONDITIONS[filter.operator](operand, values, statement)})`;
}

/** Each value is a parameter of the statement, and SQLite takes only so many. */
export function checkListedValues(filters: Filter[]): void {
  checkLimit(
    "list_length",
    filters.reduce((sum, { value }) => sum + (Array.isArray(value) ? value.length : 1), 0),
  );
}
