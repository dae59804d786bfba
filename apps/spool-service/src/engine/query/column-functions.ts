import { type ColumnFunction, isJsonObject, type JsonValue } from "@spindl/contracts";
import { isTimeReading } from "../../reading/reading.js";
import { toTime } from "../../reading/to-time.js";
import type { Learned } from "../store/format.js";
import { asText } from "../values/cell.js";

type Apply = (value: JsonValue, column: Learned | undefined) => JsonValue;

function length(value: JsonValue): number {
  if (Array.isArray(value)) return value.length;
  if (isJsonObject(value)) return Object.keys(value).length;
  let characters = 0;
  for (const _ of asText(value)) characters++;
  return characters;
}

/** Takes these characters of a time in ISO 8601, or null where the value does not tell them. */
const timePart =
  (from: number, to: number, convert: (part: string) => JsonValue): Apply =>
  (value, column) => {
    const order = isTimeReading(column?.reading) ? column.reading.order : undefined;
    const time = toTime(value, order, column?.traits.magnitude);
    return time && time.known >= to ? convert(time.seconds.slice(from, to)) : null;
  };

/** Each takes a value that is not null, and the column that it stood in. */
export const APPLY: Record<ColumnFunction, Apply> = {
  length,
  lower: (value) => (typeof value === "string" ? value.toLowerCase() : value),
  year: timePart(0, 4, Number),
  month: timePart(5, 7, Number),
  date: timePart(0, 10, String),
  hour: timePart(11, 13, Number),
};
