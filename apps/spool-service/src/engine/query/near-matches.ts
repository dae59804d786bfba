import { isTimeReading } from "../../reading/reading.js";
import { parseTime } from "../../reading/times.js";
import type { Table } from "../store/open-result.js";
import { beyondAscii, looseForm } from "../values/fold-case.js";
import type { Operand } from "./operand.js";
import { quote } from "./query-error.js";

/** Each value costs up to two scans, so only the first few of a long list are checked. */
const MAX_CHECKED = 5;
const MAX_SHOWN = 3;
const PATTERN_CHARS = 40;

const rowsOf = (table: Table, { derived }: Operand): string => derived ?? `${table.sqlName} t`;

export function hasText(table: Table, operand: Operand, text: string): boolean {
  const first = `SELECT 1 FROM ${rowsOf(table, operand)} WHERE ${operand.sent} = ? LIMIT 1`;
  return table.db.prepare(first).get(text) !== undefined;
}

/** The postcode 02134 is easily written as 2134. */
const mayLackZeros = (text: string): boolean => /^0*[1-9]\d*$/.test(text);

/** A column with few values tells all its variants for nothing. Others are searched only if the value is absent. */
function variantsOf(table: Table, operand: Operand, value: string): string[] {
  const formOf = mayLackZeros(value) ? (text: string) => looseForm(text).replace(/^0+/, "") : looseForm;
  const loose = formOf(value);
  const known = operand.profile?.top_values?.map((one) => one.value);
  if (known)
    return known
      .filter((one) => typeof one === "string")
      .filter((one) => one !== value && formOf(one) === loose);
  if (hasText(table, operand, value)) return [];
  const { sent } = operand;
  const form = mayLackZeros(value) ? `ltrim(loose_form(${sent}), '0')` : `loose_form(${sent})`;
  // SQLite rules out most texts much sooner than `loose_form` does. For `ab`, the pattern is `%a%b%`.
  const pattern = ["", ...loose.slice(0, PATTERN_CHARS), ""].join("%");
  const found = `(${sent} LIKE ? OR ${beyondAscii(sent)}) AND typeof(${sent}) = 'text' AND ${form} = ?`;
  return table.db
    .prepare<[string, string], string>(
      `SELECT DISTINCT ${sent} FROM ${rowsOf(table, operand)} WHERE ${found} LIMIT ${MAX_SHOWN}`,
    )
    .pluck()
    .all(pattern, loose);
}

/** Notes on the values that an equality passes over, though they differ only in how they are written. */
export function nearMatchNotes(table: Table, operand: Operand, values: string[]): string[] {
  const { traits, reading } = operand;
  if (isTimeReading(reading) ? !traits.strays : !traits.strings) return [];
  // A date is found in any spelling.
  const texts = isTimeReading(reading) ? values.filter((value) => !parseTime(value, reading.order)) : values;
  return texts.slice(0, MAX_CHECKED).flatMap((value) => {
    const variants = variantsOf(table, operand, value).filter((variant) => !values.includes(variant));
    if (variants.length === 0) return [];
    const shown = variants.slice(0, MAX_SHOWN).map(quote).join(", ");
    const isPadded = variants.some((variant) => looseForm(variant) !== looseForm(value));
    const difference = isPadded ? "leading zeros" : "case, spacing or Unicode form";
    return `${quote(operand.name)} has ${shown}, which differs from ${quote(value)} only in ${difference}, and does not equal it.`;
  });
}
