import { isJsonObject, type JsonValue } from "@spindl/contracts";
import { asText } from "../values/cell.js";
import { stringLines } from "./lines.js";
import type { Searched } from "./matches.js";

const member = (key: string): string => (/^[^.[]+$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`);

/** Each string, number and boolean in a cell, as lines, under the reference by which it can be read. */
export function* cellTexts(row: number, column: string, value: JsonValue): Iterable<Searched> {
  if (Array.isArray(value)) {
    for (const [index, element] of value.entries()) yield* cellTexts(row, `${column}[${index}]`, element);
  } else if (isJsonObject(value)) {
    for (const [key, inner] of Object.entries(value)) yield* cellTexts(row, column + member(key), inner);
  } else if (value !== null) {
    const lines = stringLines(asText(value));
    yield { lines, first: 1, last: lines.total, cell: { row, column } };
  }
}
