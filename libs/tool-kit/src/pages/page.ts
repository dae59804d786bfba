import { type JsonValue, type PartReading, parseIfContainer } from "@spindl/contracts";
import { fieldsNamed } from "@spindl/contracts/paging-names";
import { valueAt } from "./paths.js";

const BRIEF_CHARS = 600;
const EDGE_CHARS = 1500;
const BLANK = /^[\s\p{P}\p{S}]*$/u;
const NONE =
  /\b(no|zero|0)\b.{0,40}\b(found|results?|records|items|match\w*|more|available|data|entries|rows)\b|\bfound (0|no)\b/i;
/** Formats that leave no doubt where a record ends. In others, a footer may pass for a field of the last. */
const STRICT_SHAPES = ["json", "jsonl", "rows", "csv", "tsv", "markdown"];

/** One reply of a paged tool, as the service's reader found it. */
export interface Page extends PartReading {
  text: string;
  /** It has records in a format that marks them off. */
  isStrict: boolean;
}

/** Nothing, or one line such as "No orders found." */
function saysNone(text: string): boolean {
  return BLANK.test(text) || (!text.trim().includes("\n") && NONE.test(text));
}

/** Whether a page with no table is empty. Some servers leave out an empty array, or send null for it. */
function holdsNothing({ text, envelopes, fields }: Page): boolean {
  if (text.length > BRIEF_CHARS) return false;
  const isEmptyYaml = /^\w+: \[\]\s*$/m.test(text) && !/^\s*- /m.test(text);
  if (envelopes.length === 0) return saysNone(text) || isEmptyYaml;
  const told = fieldsNamed(fields, ["message", "detail", "text", "content", "result", "data", "id"]);
  return (
    envelopes.every((envelope) => !Array.isArray(envelope)) &&
    told.every(({ value }) => typeof value === "object" || saysNone(String(value))) &&
    fields.every(({ value, distance }) => distance < Infinity && !(Array.isArray(value) && value.length > 0))
  );
}

/** A server speaks at the beginning or the end of a text. The middle is data. */
function edgesOf(text: string): string {
  return text.length <= 2 * EDGE_CHARS ? text : `${text.slice(0, EDGE_CHARS)}\n${text.slice(-EDGE_CHARS)}`;
}

export function pageOf(text: string, reading: PartReading, isText: boolean): Page {
  const { records, shape = "", path, envelopes } = reading;
  const isStrict = STRICT_SHAPES.includes(shape);
  const prose = edgesOf(isText || (records && !isStrict && !/^\s*[[{]/.test(text)) ? text : reading.prose);
  const page = { ...reading, text, isStrict, prose };
  const isAbsent = !records && !isText && envelopes.every((envelope) => !path || !valueAt(envelope, path));
  return isAbsent && holdsNothing(page) ? { ...page, records: [] } : page;
}

/** A record as a value, if it is an object or an array. Few are ever needed, so none is parsed before. */
export const recordAt = ({ records }: Page, index: number): JsonValue | undefined =>
  parseIfContainer(records?.at(index));
