// The notes that a statement gets for the columns that it uses. Those on its expressions come from meaning/.
import { spelledInSql } from "@spindl/contracts";
import { textOrderNote } from "../../reading/reading-tally.js";
import { nearMatchNotes } from "../query/near-matches.js";
import { operandOf } from "../query/operand.js";
import type { StoredColumn } from "../store/format.js";
import { INTEGER_LIMIT } from "./column-sql.js";
import type { Findings } from "./meaning/findings.js";
import { type Source, sqlNameOf } from "./sources.js";

const NOT_UNDERSTOOD =
  "This statement ran as plain SQLite: its casts, dates and divisions were not checked for what they mean.";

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

function notesOn(source: Source, findings?: Findings): (string | undefined)[] {
  const { table, columns, named } = source;
  const omitted = table.columns.length - columns.length;
  return [
    ...table.notesOn(columns.map(({ profile }) => profile.name)),
    columns.length > named.length && omitted > 0
      ? `* leaves out the ${omitted} emptiest columns, as SQLite allows 2,000. Name them to use them.`
      : undefined,
    ...columns.map(precisionNote),
    ...named.flatMap((column) => {
      const { texts = [], isSorted, isRanged } = findings?.uses.get(column) ?? {};
      const { name } = column.profile;
      const near = texts.length > 0 ? nearMatchNotes(table, operandOf(table, name), [...new Set(texts)]) : [];
      const isOrderedText = column.traits.likeNumbers && (isSorted || isRanged);
      return [isOrderedText ? textOrderNote(name) : undefined, strayNote(column, source), ...near];
    }),
  ];
}

/** The doubts that bear on a statement's answer. */
export function notesFor(sources: Source[], findings?: Findings): string[] {
  const notes = sources.flatMap((source) =>
    notesOn(source, findings).flatMap((note) =>
      note && sources.length > 1 ? `${source.spoolId}: ${note}` : (note ?? []),
    ),
  );
  return [...new Set([...notes, ...(findings?.notes ?? [NOT_UNDERSTOOD])])];
}
