import { isJsonNumber, type JsonValue } from "@spindl/contracts";

/** Lower case, with one form for each accented letter, each space, the Greek sigma and the Turkish dotted i. */
export function foldCase(text: string): string {
  if (!/[^\0-~]/.test(text)) return text.toLowerCase();
  const lower = text.normalize("NFKC").toLowerCase();
  return lower.replace(/ς|i\u0307/g, (found) => (found === "ς" ? "σ" : "i"));
}

/** Equal for texts that differ only in case, spacing or Unicode form. */
export const looseForm = (text: string): string => foldCase(text).replace(/[\s\p{Cf}]+/gu, "");

/** SQL that is true of a text with any character beyond ASCII, where SQLite knows no case. */
export const beyondAscii = (sql: string): string => `length(${sql}) <> octet_length(${sql})`;

/** Whether `holds` is true of a scalar's folded text, or of any scalar inside an array or object. */
export function someText(value: JsonValue, holds: (text: string) => boolean): boolean {
  if (value === null) return false;
  if (typeof value !== "object" || isJsonNumber(value)) return holds(foldCase(String(value)));
  return Object.values(value).some((inner) => someText(inner, holds));
}
