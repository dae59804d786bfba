// SQLite compares and adds values of any type without complaint. These notes tell where that is not what was meant.
import { spelledInSql } from "@spindl/contracts";
import { isPlainNumber } from "../../reading/numbers.js";
import { isTimeReading } from "../../reading/reading.js";
import { textOrderNote } from "../../reading/reading-tally.js";
import { timeBound } from "../query/filter-values.js";
import { nearMatchNotes } from "../query/near-matches.js";
import { operandOf } from "../query/operand.js";
import type { StoredColumn } from "../store/format.js";
import { sqlKey } from "../store/sql-names.js";
import { INTEGER_LIMIT } from "./column-sql.js";
import { type Comparison, type Use, usesIn } from "./column-uses.js";
import { isKeyword, type Select } from "./parse-select.js";
import { type Source, sqlNameOf } from "./sources.js";

const SUMMING = ["sum", "total", "avg", "median", "stddev"];
const DATE_FUNCTIONS = ["date", "datetime", "strftime", "julianday", "unixepoch"];

/** Times are text in SQL, so they compare rightly only with text of their own form. */
function isUnlikeTime({ operator, other }: Comparison, { reading, profile, traits }: StoredColumn): boolean {
  if (!isTimeReading(reading)) return false;
  if (other.kind !== "string") return other.kind === "number" || isKeyword(other, "datetime");
  const bound = timeBound(other.text, reading);
  if (traits.strays && operator === "=" && bound === undefined) return false;
  const isLowerEdge = operator === ">=" || operator === "<";
  return isLowerEdge
    ? !bound?.startsWith(other.text)
    : bound !== other.text || bound.length !== profile.period?.min.length;
}

function typeNote(column: StoredColumn, { argumentOf = "", comparisons, isSorted }: Use): string | undefined {
  const { traits, reading, profile } = column;
  const name = spelledInSql(sqlNameOf(column));
  const words = comparisons.filter(({ other }) => other.kind === "string" && !isPlainNumber(other.text));
  if (isTimeReading(reading)) {
    if (!comparisons.some((comparison) => isUnlikeTime(comparison, column))) return undefined;
    const days = reading.type === "time" ? `, or compare date(${name}) with a day` : "";
    return `${name} is text such as '${profile.period?.max}', and compares as text. Write the other side in that form${days}.`;
  }
  if (DATE_FUNCTIONS.includes(argumentOf) && !/^\d\d:\d\d|^\d{4}-\d\d-\d\d/.test(profile.example ?? "")) {
    return `${name} is not in ISO 8601, which ${argumentOf}() needs. Use to_date(${name}).`;
  }
  if (!traits.strings && !traits.containers && words.length > 0) {
    const holds = traits.numbers ? "plain numbers" : "1 and 0";
    return traits.numbers || traits.booleans
      ? `${name} holds ${holds}, and '${words[0]?.other.text.slice(0, 40)}' is text.`
      : undefined;
  }
  const isOrdered =
    isSorted || ["min", "max"].includes(argumentOf) || comparisons.some(({ operator }) => operator !== "=");
  if (traits.likeNumbers && isOrdered) return textOrderNote(profile.name);
  const isRanged = comparisons.some(({ operator, other }) => operator !== "=" && other.kind === "number");
  const isExtreme = traits.numbers && ["min", "max"].includes(argumentOf);
  if (traits.strings && (SUMMING.includes(argumentOf) || isRanged || isExtreme)) {
    return `${name} holds ${traits.numbers ? "some " : ""}text, which does not add up or order as numbers do. Use to_number(${name}).`;
  }
  return undefined;
}

function precisionNote(column: StoredColumn): string | undefined {
  const { exact, decimals, magnitude } = column.traits;
  const name = spelledInSql(sqlNameOf(column));
  if (exact && decimals > 0)
    return `${name} has more digits than SQL's doubles hold. The original text keeps them all.`;
  const isBeyond = exact && magnitude > INTEGER_LIMIT;
  return isBeyond
    ? `${name} has integers beyond 64 bits, which are text in SQL. There they neither order nor add up as numbers.`
    : undefined;
}

function strayNote(column: StoredColumn, { onlyDates }: Source): string | undefined {
  const name = spelledInSql(sqlNameOf(column));
  if (!column.traits.strays) return undefined;
  return onlyDates.includes(column)
    ? `As this statement asks for a range or an extreme of ${name}, its values that are no dates are NULL here.`
    : `The values of ${name} that are no dates sort and compare as text. to_date(${name}) leaves them out.`;
}

function notesOn(source: Source, uses: Use[]): (string | undefined)[] {
  const { table, columns, named } = source;
  const omitted = table.columns.length - columns.length;
  return [
    ...table.notesOn(columns.map(({ profile }) => profile.name)),
    columns.length > named.length && omitted > 0
      ? `* leaves out the ${omitted} emptiest columns, as SQLite allows 2,000. Name them to use them.`
      : undefined,
    ...columns.map(precisionNote),
    ...named.flatMap((column) => {
      const own = uses.filter(({ name }) => name === sqlKey(sqlNameOf(column)));
      const equalled = own.flatMap(({ comparisons }) =>
        comparisons.filter(({ operator, other }) => operator === "=" && other.kind === "string"),
      );
      const texts = [...new Set(equalled.map(({ other }) => other.text))];
      const near =
        texts.length > 0 ? nearMatchNotes(table, operandOf(table, column.profile.name), texts) : [];
      return [...own.map((use) => typeNote(column, use)), strayNote(column, source), ...near];
    }),
  ];
}

/** The doubts that bear on a statement's answer. */
export function notesFor(select: Select, sources: Source[]): string[] {
  const uses = usesIn(select.tokens);
  const notes = sources.flatMap((source) =>
    notesOn(source, uses).flatMap((note) =>
      note && sources.length > 1 ? `${source.spoolId}: ${note}` : (note ?? []),
    ),
  );
  if (sources.length > 0 && select.tokens.some((token) => isKeyword(token, "natural"))) {
    notes.push("A natural join of spools matches _row too. Name its columns with USING.");
  }
  return [...new Set(notes)];
}
