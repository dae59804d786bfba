import { isJsonObject, type JsonValue } from "@spindl/contracts";
import { ABOUT_PAGING } from "./conventions.js";
import { fieldsNamed, fieldsOf } from "./fields.js";
import { findRecords, idKeyOf } from "./find-records.js";
import { jsonInText, type PlacedValue } from "./json-in-text.js";
import { BRIEF_CHARS, bytesBefore, type Expected, type Page, pageOf, saysNone } from "./page.js";
import { valueAt } from "./paths.js";

const tellsOfPaging = (value: JsonValue): boolean => fieldsNamed(fieldsOf(value), ABOUT_PAGING).length > 0;

const firstKey = (value: JsonValue): string | undefined => Object.keys(value ?? {})[0];

/** A record for each block or line, perhaps with an object about the page before or after them. */
function recordsInARow(values: PlacedValue[], { layout, path }: Expected): PlacedValue[] | undefined {
  if (path || layout?.kind === "array" || !values.every(({ value }) => isJsonObject(value))) return undefined;
  const isEnvelope = ({ value }: PlacedValue, at: number): boolean =>
    (at === 0 || at === values.length - 1) && !idKeyOf(value) && tellsOfPaging(value);
  const records = values.filter((placed, at) => !isEnvelope(placed, at));
  const [one, other] = records.map(({ value }) => value);
  if (one === undefined) return undefined;
  if (other !== undefined) return firstKey(one) === firstKey(other) ? records : undefined;
  // One object alone may be a record, an envelope or an error.
  if (layout?.kind === "values") return firstKey(one) === "error" ? undefined : records;
  const holdsRecords = isJsonObject(valueAt(one, [...(findRecords(one) ?? []), "0"]));
  return idKeyOf(one) && !holdsRecords && !tellsOfPaging(one) ? records : undefined;
}

/** Some servers leave out an empty array, or send null for it. */
function holdsNothing({ text, fields }: Page): boolean {
  const told = fieldsNamed(fields, ["message", "detail", "text", "content", "result", "data", "id"]);
  return (
    text.length <= BRIEF_CHARS &&
    told.every(({ value }) => typeof value === "object" || saysNone(String(value))) &&
    fields.every(({ value, isNear }) => isNear && !(Array.isArray(value) && value.length > 0))
  );
}

/** Whether the JSON is the page's data, and not an example in a document. */
function isData(text: string, prose: string, values: PlacedValue[], { layout }: Expected): boolean {
  if (prose.length < text.length / 2 || (layout && layout.kind !== "rows")) return true;
  if (prose.length <= BRIEF_CHARS) return /\{\s*"|^\[\]\s*$/m.test(text);
  // Structured content follows the text that renders it, as one line.
  const last = text.slice(values.at(-1)?.start);
  return last.length > text.length / 10 && last.startsWith('{"') && !last.includes("\n");
}

export function jsonPage(text: string, expected: Expected): Page | undefined {
  const values = jsonInText(text);
  const gaps = values.map(({ start }, at) => text.slice(values[at - 1]?.end ?? 0, start));
  const prose = [...gaps, text.slice(values.at(-1)?.end ?? 0)].filter((gap) => gap.trim()).join("\n");
  if (values.length === 0 || !isData(text, prose, values, expected)) return undefined;

  const row = recordsInARow(values, expected);
  if (row) {
    const [start = 0, end = 0] = [row[0]?.start, row.at(-1)?.end];
    const around = values.filter((placed) => placed.start < start || placed.end > end);
    const envelopes = around.map(({ value }) => value);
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
    const page = pageOf(text, prose, envelopes, path);
    // Beside a long text, an array holds only its tags or the like.
    const isLongText = (member: JsonValue): boolean =>
      typeof member === "string" &&
      member.includes(" ") &&
      member.length > Math.max(BRIEF_CHARS, text.length / 2);
    if (!known && page.fields.some((field) => isLongText(field.value))) return page;
    return { ...page, records, layout: { kind: "array", start: bytesBefore(text, start), path } };
  }
  const page = pageOf(text, prose, envelopes, known);
  const isAbsent = !known || envelopes.every((envelope) => !valueAt(envelope, known));
  return isAbsent && holdsNothing(page) ? { ...page, records: [] } : page;
}
