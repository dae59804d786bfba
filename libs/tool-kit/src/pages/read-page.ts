import { isJsonObject, type JsonValue, type PageLayout } from "@spindl/contracts";
import { CONVENTIONS, REPLY } from "./conventions.js";
import { edgesOf, type Field, fieldsNamed, fieldsOf, proseFields } from "./fields.js";
import { findRecords, idKeyOf } from "./find-records.js";
import { jsonInText, type PlacedValue } from "./json-in-text.js";
import { valueAt } from "./paths.js";
import { textRows } from "./text-rows.js";

/** With more prose than this, a table must be most of the text to be the page's records. */
const BRIEF_CHARS = 600;
const SAYS_NONE =
  /^\W*$|^\W*(\w+>)?(no|zero|0|found (0|no)|there (are|were) no)\b[^\n]*\s*$|\bno more (results|records|items|pages|content)\b/i;
const ABOUT_PAGING = [
  ...REPLY.more,
  ...REPLY.link,
  ...CONVENTIONS.cursor.next,
  "cursor",
  "pageinfo",
  "pagination",
];

/** What the adapter needs to know of one reply of a paged tool. */
export interface Page {
  text: string;
  /** Absent where the adapter cannot tell them. */
  records?: JsonValue[];
  layout?: PageLayout;
  /** The JSON that holds or accompanies the records. */
  envelopes: JsonValue[];
  fields: Field[];
  /** What the server may have said in words. */
  prose: string;
}

export interface Expected {
  /** That of the pages so far. */
  layout?: PageLayout;
  /** Where the config says that the records are. */
  path?: string[];
  /** How many records were asked for. */
  size?: number;
  /** The page is a piece of a text. */
  isText?: boolean;
}

const bytesBefore = (text: string, at: number): number => Buffer.byteLength(text.slice(0, at));

function pageOf(text: string, prose: string, envelopes: JsonValue[], path?: string[]): Page {
  const edges = edgesOf(prose);
  const fields = [...envelopes.flatMap((envelope) => fieldsOf(envelope, path)), ...proseFields(edges)];
  return { text, envelopes, fields, prose: edges };
}

/** Not a record, but an object that tells about the page. */
function isEnvelope({ value }: PlacedValue): boolean {
  return isJsonObject(value) && !idKeyOf(value) && fieldsNamed(fieldsOf(value), ABOUT_PAGING).length > 0;
}

/** A record for each block or line. One alone must be told from an envelope. */
function recordsInARow(values: PlacedValue[], { layout, path }: Expected): PlacedValue[] | undefined {
  if (path || layout?.kind === "array" || !values.every(({ value }) => isJsonObject(value))) return undefined;
  const [first, last] = [values[0], values.at(-1)].map((placed) => Number(placed && isEnvelope(placed)));
  const records = values.slice(first, values.length - (last ?? 0));
  const [one, other] = records.map(({ value }) => value);
  if (one === undefined) return undefined;
  if (other !== undefined)
    return Object.keys(one ?? {})[0] === Object.keys(other ?? {})[0] ? records : undefined;
  if (layout?.kind === "values")
    return fieldsNamed(fieldsOf(one), ["error"]).length > 0 ? undefined : records;
  const holdsRecords = isJsonObject(valueAt(one, [...(findRecords(one) ?? []), "0"]));
  return idKeyOf(one) && !holdsRecords && fieldsNamed(fieldsOf(one), ABOUT_PAGING).length === 0
    ? records
    : undefined;
}

function jsonPage(text: string, expected: Expected): Page | undefined {
  const values = jsonInText(text);
  const gaps = values.map(({ start }, at) => text.slice(values[at - 1]?.end ?? 0, start));
  const prose = [...gaps, text.slice(values.at(-1)?.end ?? 0)].filter((gap) => gap.trim()).join("\n");
  const isBrief = prose.length <= BRIEF_CHARS && /\{\s*"|^\[\]\s*$/m.test(text);
  const isExpected = expected.layout !== undefined && expected.layout.kind !== "rows";
  if (values.length === 0 || !(prose.length < text.length / 2 || isBrief || isExpected)) return undefined;

  const row = recordsInARow(values, expected);
  if (row) {
    const [start = 0, end = 0] = [row[0]?.start, row.at(-1)?.end];
    const envelopes = values
      .filter((placed) => placed.start < start || placed.end > end)
      .map(({ value }) => value);
    const layout = { kind: "values", start: bytesBefore(text, start), end: bytesBefore(text, end) } as const;
    return { ...pageOf(text, prose, envelopes), records: row.map(({ value }) => value), layout };
  }

  const envelopes = values.map(({ value }) => value);
  const known = expected.layout?.kind === "array" ? expected.layout.path : expected.path;
  const largestFirst = values.toSorted((one, other) => other.end - other.start - (one.end - one.start));
  for (const { value, start } of largestFirst) {
    const path = known ?? findRecords(value, expected.size);
    const records = path && valueAt(value, path);
    if (!path || !Array.isArray(records)) continue;
    const layout = { kind: "array", start: bytesBefore(text, start), path } as const;
    return { ...pageOf(text, prose, envelopes, path), records, layout };
  }
  const page = pageOf(text, prose, envelopes, known);
  return holdsNothing(page) ? { ...page, records: [] } : page;
}

/** Some servers leave out an empty array, or send null for it. */
function holdsNothing({ text, fields }: Page): boolean {
  const told = fieldsNamed(fields, ["message", "detail", "text", "content", "result", "data", "id"]);
  const isData = ({ value }: Field): boolean => (typeof value === "string" ? !SAYS_NONE.test(value) : false);
  const hasArray = fields.some(({ value }) => Array.isArray(value) && value.length > 0);
  const hasRecord = fields.some(({ name, value }) => name === "id" && value !== null);
  return text.length <= BRIEF_CHARS && !told.some(isData) && !hasArray && !hasRecord;
}

function rowsPage(text: string): Page | undefined {
  const found = textRows(text);
  if (!found) return undefined;
  const { header, rows, start, body, end } = found;
  const prose = `${text.slice(0, start)}\n${text.slice(end)}`;
  if (prose.length > Math.max(BRIEF_CHARS, text.length / 2)) return undefined;
  const records = rows.map((row) => Object.fromEntries(header.map((name, at) => [name, row[at] ?? ""])));
  const [startByte = 0, bodyByte = 0, endByte = 0] = [start, body, end].map((at) => bytesBefore(text, at));
  return {
    ...pageOf(text, prose, []),
    records,
    layout: { kind: "rows", start: startByte, body: bodyByte, end: endByte },
  };
}

export function readPage(text: string, expected: Expected): Page {
  const json = jsonPage(text, expected);
  if (expected.isText) return json ? { ...pageOf(text, text, json.envelopes) } : pageOf(text, text, []);
  const page = json ?? rowsPage(text);
  if (page) return page;
  const isEmpty = text.length <= BRIEF_CHARS && (SAYS_NONE.test(text) || /^\w+: \[\]\s*$/m.test(text));
  return { ...pageOf(text, text, []), ...(isEmpty && { records: [] }) };
}
