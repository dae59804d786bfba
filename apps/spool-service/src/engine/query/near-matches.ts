import { isTimeReading } from "../../reading/reading.js";
import { parseTime } from "../../reading/times.js";
import type { Table } from "../store/open-result.js";
import { looseForm } from "../values/fold-case.js";
import type { Operand } from "./operand.js";
import { quote } from "./query-error.js";

/** Each value costs up to two scans, so only the first few of a long list are checked. */
const MAX_CHECKED = 5;
const MAX_SHOWN = 3;

const rowsOf = (table: Table, { derived }: Operand): string => derived ?? `${table.sqlName} t`;

export function hasText(table: Table, operand: Operand, text: string): boolean {
  const first = `SELECT 1 FROM ${rowsOf(table, operand)} WHERE ${operand.sent} = ? LIMIT 1`;
  return table.db.prepare(first).get(text) !== undefined;
}

/** A column with few values tells all its variants for nothing. Others are searched only if the value is absent. */
function variantsOf(table: Table, operand: Operand, value: string): string[] {
  const loose = looseForm(value);
  const known = operand.profile?.top_values?.map((one) => one.value);
  if (known)
    return known
      .filter((one) => typeof one === "string")
      .filter((one) => one !== value && looseForm(one) === loose);
  if (hasText(table, operand, value)) return [];
  const { sent } = operand;
  const found = `typeof(${sent}) = 'text' AND loose_form(${sent}) = ?`;
  return table.db
    .prepare<[string], string>(
      `SELECT DISTINCT ${sent} FROM ${rowsOf(table, operand)} WHERE ${found} LIMIT ${MAX_SHOWN}`,
    )
    .pluck()
    .all(loose);
}

/** Notes on the values that an equality passes over, though they differ only in case, spacing or Unicode form. */
export function nearMatchNotes(table: Table, operand: Operand, values: string[]): string[] {
  const { traits, reading } = operand;
  if (isTimeReading(reading) ? !traits.strays : !traits.strings) return [];
  // A date is found in any spelling.
  const texts = isTimeReading(reading) ? values.filter((value) => !parseTime(value, reading.order)) : values;
  return texts.slice(0, MAX_CHECKED).flatMap((value) => {
    const variants = variantsOf(table, operand, value).filter((variant) => !values.includes(variant));
    if (variants.length === 0) return [];
    const shown = variants.slice(0, MAX_SHOWN).map(quote).join(", ");
    return `${quote(operand.name)} has ${shown}, which differs from ${quote(value)} only in case, spacing or Unicode form, and does not equal it.`;
  });
}
