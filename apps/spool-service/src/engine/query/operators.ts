import {
  checkLimit,
  type Filter,
  isJsonNumber,
  type JsonValue,
  OPERATORS,
  type Operator,
  parseIfContainer,
} from "@spindl/contracts";
import { asNumber, asText, settle } from "../cell.js";
import { comparable, hasNumbers, type Typed } from "./comparable.js";
import { queryError, quote } from "./query-error.js";
import { foldCase } from "./sql-functions.js";
import type { Statement } from "./statement.js";

type Condition = (operand: Typed, values: JsonValue[], statement: Statement) => string;

const DAY = /^\d{4}-\d\d-\d\d/;

const isExact = (value: JsonValue): boolean => isJsonNumber(value) && typeof value !== "number";

/** Says why a value cannot match, where its type is not among the column's. */
function noteMismatch(operand: Typed, value: JsonValue, statement: Statement): void {
  const { traits } = operand;
  const name = quote(operand.name);
  if (
    traits.containers &&
    !traits.strings &&
    !traits.numbers &&
    (typeof value !== "object" || isJsonNumber(value))
  ) {
    statement.notes.add(
      `${name} holds arrays or objects. To test an array's elements, use ${quote(`${operand.name}[]`)}.`,
    );
  } else if (isJsonNumber(value) && traits.strings && !hasNumbers(operand)) {
    statement.notes.add(`${name} holds text, and a number matches only numbers. Send the value as a string.`);
  } else if (typeof value === "string" && hasNumbers(operand) && (traits.numericText || !traits.strings)) {
    const advice = DAY.test(value) ? ` For epoch times, use date(${operand.name}).` : "";
    statement.notes.add(`${name} holds numbers, and ${quote(value)} is not one.${advice}`);
  } else if (Array.isArray(value) && !traits.containers) {
    statement.notes.add(`${name} holds no arrays. To match any of several values, use in.`);
  } else if (typeof value !== "boolean" && traits.booleans && !traits.strings && !traits.numbers) {
    statement.notes.add(`${name} holds true and false, which match only themselves.`);
  }
}

/** What a value may mean in a column: models send "20" for 20, and big integers only survive as strings. */
function readings(operand: Typed, value: JsonValue): JsonValue[] {
  const { traits } = operand;
  if (
    traits.exact &&
    typeof value === "number" &&
    Number.isInteger(value) &&
    !Number.isSafeInteger(value) &&
    Math.abs(value) < 1e21
  ) {
    throw queryError(
      `${value} may have been rounded on its way here.`,
      "Send an integer this large as a string.",
    );
  }
  if (typeof value !== "string") return [value];
  if (traits.booleans && /^(true|false)$/i.test(value)) return [value.toLowerCase() === "true", value];
  const spelled = traits.containers ? parseIfContainer(value) : value;
  const meant = hasNumbers(operand) ? asNumber(spelled) : spelled;
  return meant === value ? [value] : [meant, value];
}

const isAmong =
  (negated: boolean): Condition =>
  (operand, values, statement) => {
    const meant = values.map((value) => readings(operand, value));
    for (const [first] of meant.slice(0, 3)) noteMismatch(operand, first as JsonValue, statement);
    const all = meant.flat();
    const { sql, encode } = comparable(operand, all.some(isExact));
    const list = all.map((value) => statement.bind(encode(value))).join(",");
    return negated ? `${operand.sql} IS NOT NULL AND ${sql} NOT IN (${list})` : `${sql} IN (${list})`;
  };

const isWithin =
  (...signs: string[]): Condition =>
  (operand, values, statement) =>
    values
      .map((given, index) => {
        const value = hasNumbers(operand) ? asNumber(given) : given;
        if (!isJsonNumber(value) && typeof value !== "string") {
          throw queryError(
            `A range on ${quote(operand.name)} needs a number or a string, not ${quote(asText(value))}.`,
          );
        }
        noteMismatch(operand, value, statement);
        const { sql, encode, isNumber, isString } = comparable(operand, isExact(value));
        return `${sql} ${signs[index]} ${statement.bind(encode(value))} AND ${isJsonNumber(value) ? isNumber : isString}`;
      })
      .join(" AND ");

const isOnlyText = ({ traits }: Typed): boolean => !traits.numbers && !traits.booleans && !traits.containers;

const isLike =
  (keyword: string): Condition =>
  (operand, [pattern], statement) =>
    `${isOnlyText(operand) ? operand.sql : `as_text(${operand.sql})`} ${keyword} ${statement.bind(pattern as string)}`;

/** Gives the condition that an operand holds literal text, in any case. */
export function holdsText(
  test: "contains" | "starts_with",
  text: string,
  statement: Statement,
): (operand: Typed) => string {
  const folded = foldCase(text);
  const needle = statement.bind(folded);
  const escaped = folded.replace(/[%_\\]/g, "\\$&");
  const pattern = folded.includes("\0")
    ? undefined
    : statement.bind(`${test === "contains" ? "%" : ""}${escaped}%`);
  return (operand) => {
    const { sql } = operand;
    const slow = `${test}(${sql}, ${needle})`;
    if (!pattern || !isOnlyText(operand)) return `(${sql} IS NOT NULL AND ${slow})`;
    // LIKE is many times quicker, and right for cells that are all ASCII.
    return `iif(length(${sql}) < octet_length(${sql}), ${slow}, ${sql} LIKE ${pattern} ESCAPE '\\')`;
  };
}

const CONDITIONS: Record<Operator, Condition> = {
  eq: isAmong(false),
  neq: isAmong(true),
  in: isAmong(false),
  not_in: isAmong(true),
  gt: isWithin(">"),
  gte: isWithin(">="),
  lt: isWithin("<"),
  lte: isWithin("<="),
  between: isWithin(">=", "<="),
  like: isLike("LIKE"),
  not_like: isLike("NOT LIKE"),
  contains: (operand, [text], statement) => holdsText("contains", text as string, statement)(operand),
  starts_with: (operand, [text], statement) => holdsText("starts_with", text as string, statement)(operand),
  is_null: ({ sql }) => `${sql} IS NULL`,
  is_not_null: ({ sql }) => `${sql} IS NOT NULL`,
};

function valuesOf({ column, operator, value }: Filter): JsonValue[] {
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
  if (takes === "text" && value !== null) {
    checkLimit("pattern_length", asText(value).length);
    return [asText(value)];
  }
  return (takes !== "value" && Array.isArray(value) ? value : [value]).map(settle);
}

/** As text, a day comes before every time on that day, which surprises at a range's upper end. */
function noteWholeDay({ column, operator }: Filter, last: JsonValue | undefined, statement: Statement): void {
  if (!["eq", "gt", "lte", "between"].includes(operator)) return;
  if (typeof last !== "string" || DAY.exec(last)?.[0] !== last) return;
  const example =
    statement.table.columns.find(({ profile }) => profile.name === column)?.profile.example ?? "";
  if (!DAY.test(example) || example.length === last.length) return;
  statement.notes.add(
    `${quote(column)} has times of day, which come after ${quote(last)}. To compare whole days, use date(${column}).`,
  );
}

export function condition(filter: Filter, operand: Typed, statement: Statement): string {
  const given = valuesOf(filter);
  const values = given.filter((value) => value !== null);
  if (values.length < given.length) {
    statement.notes.add("A null value matches nothing. Use is_null or is_not_null.");
    if (OPERATORS[filter.operator].takes !== "list") return "0";
  }
  noteWholeDay(filter, values.at(-1), statement);
  return `(${CONDITIONS[filter.operator](operand, values, statement)})`;
}

export function checkFilterLimits(filters: Filter[]): void {
  checkLimit("filters", filters.length);
  checkLimit(
    "list_length",
    filters.reduce((sum, { value }) => sum + (Array.isArray(value) ? value.length : 0), 0),
  );
}
