// A part whose records are JSON: one array in an envelope, or values in a row.
import { isJsonObject, type JsonValue, parseJson } from "@spindl/contracts";
import { ABOUT_PAGING, idKeyOf, plainName } from "@spindl/contracts/paging-names";
import { jsonStartIn } from "../amid-prose.js";
import { Outline } from "../json/outline.js";
import { lineSpans } from "../text/lines.js";
import { findRecords } from "./find-records.js";
import { BRIEF_BYTES, type Expected, type Part, type PartTable } from "./part.js";

const parsed = ({ bytes, start, end }: Outline): JsonValue => parseJson(bytes.toString("utf8", start, end));

/** The arrays and objects that a text is, or has amid prose, up to the first that is malformed. */
function valuesIn(bytes: Buffer): Outline[] {
  const values: Outline[] = [];
  try {
    for (let from = 0; from < bytes.length; ) {
      const [line = [0, 0, 0]] = lineSpans(bytes, from);
      const start = jsonStartIn(bytes, line[0], line[1]);
      if (start !== undefined) values.push(new Outline(bytes, start));
      from = start === undefined ? line[2] : (values.at(-1) as Outline).end;
    }
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  return values;
}

function tellsOfPaging(value: JsonValue): boolean {
  const members = isJsonObject(value) ? Object.entries(value) : [];
  return members.some(([key, member]) => ABOUT_PAGING.includes(plainName(key)) || tellsOfPaging(member));
}

/** A record for each block or line, perhaps with an object about the page before or after them. */
function recordsInARow(values: Outline[], { shape, path }: Expected): Outline[] | undefined {
  if (path || !values.every(({ isObject }) => isObject)) return undefined;
  const isEnvelope = (value: JsonValue): boolean => !idKeyOf(value) && tellsOfPaging(value);
  const records = values.filter(
    (value, at) => (at > 0 && at < values.length - 1) || !isEnvelope(parsed(value)),
  );
  const [one, other] = records;
  if (!one?.length) return undefined;
  if (other) return other.length > 0 && one.key(0) === other.key(0) ? records : undefined;
  // One object alone may be a record, an envelope or an error.
  if (shape === "jsonl") return one.key(0) === "error" ? undefined : records;
  const value = parsed(one);
  const holdsRecords = arrayAt(one, findRecords(value) ?? [])?.inner(0)?.isObject;
  return idKeyOf(value) && !holdsRecords && !tellsOfPaging(value) ? records : undefined;
}

const placeOf = (holder: Outline, key: string): number =>
  holder.isObject ? holder.map((index) => holder.key(index)).lastIndexOf(key) : Number(key);

function arrayAt(holder: Outline | undefined, [key, ...deeper]: string[]): Outline | undefined {
  if (holder && key !== undefined) return arrayAt(holder.inner(placeOf(holder, key)), deeper);
  return holder?.isObject ? undefined : holder;
}

/** A value without the array at a path, which is thus never parsed. */
function without(holder: Outline, [key = "", ...deeper]: string[]): JsonValue {
  const place = placeOf(holder, key);
  const kept = holder.map((index) => index).filter((index) => index !== place || deeper.length > 0);
  const member = (index: number): JsonValue =>
    index === place ? without(holder.inner(index) as Outline, deeper) : holder.value(index);
  return holder.isObject
    ? Object.fromEntries(kept.map((at) => [holder.key(at), member(at)]))
    : kept.map(member);
}

/** Whether the JSON is the part's data, and not an example in a document. */
function isData(bytes: Buffer, prose: string, last: Outline, { shape = "" }: Expected): boolean {
  if (Buffer.byteLength(prose) < bytes.length / 2 || shape.startsWith("json")) return true;
  if (prose.length <= BRIEF_BYTES) return /\{\s*"|^\[\]\s*$/m.test(bytes.toString());
  // Structured content follows the text that renders it, as one line.
  return last.isObject && last.size > bytes.length / 10 && !bytes.includes("\n", last.start);
}

function hasLongText(value: JsonValue, length: number): boolean {
  if (isJsonObject(value)) return Object.values(value).some((member) => hasLongText(member, length));
  return typeof value === "string" && value.length > length && value.includes(" ");
}

/** Undefined if the part is not JSON. Throws a SyntaxError if what lies around the records is malformed. */
export function jsonPart(bytes: Buffer, expected: Expected): Part | undefined {
  const values = valuesIn(bytes);
  const last = values.at(-1);
  if (!last) return undefined;
  const gaps = values.map(({ start }, at) => bytes.toString("utf8", values[at - 1]?.end ?? 0, start).trim());
  const prose = [...gaps, bytes.toString("utf8", last.end).trim()].filter(Boolean).join("\n");
  if (!isData(bytes, prose, last, expected)) return undefined;
  if (expected.isText) return { envelopes: values.map(parsed), prose };

  const row = recordsInARow(values, expected);
  if (row) {
    const first = values.indexOf(row[0] as Outline);
    const [starts, ends] = [
      Uint32Array.from(row, ({ start }) => start),
      Uint32Array.from(row, ({ end }) => end),
    ];
    const isInterrupted =
      gaps.slice(first + 1, first + row.length).some(Boolean) || /^(\s*\{.*)?\}\s*$/m.test(prose);
    const table = { path: "results", shape: "jsonl", records: { starts, ends }, isInterrupted };
    return { table, envelopes: values.toSpliced(first, row.length).map(parsed), prose };
  }

  for (const holder of values.toSorted((one, other) => other.size - one.size)) {
    const path = expected.path ?? findRecords(parsed(holder), expected.size);
    const array = path && arrayAt(holder, path);
    if (!array) continue;
    const envelopes = values.flatMap((value) => {
      if (value !== holder) return [parsed(value)];
      return path.length > 0 ? [without(holder, path)] : [];
    });
    // Beside a long text, an array holds only its tags or the like.
    const longText = Math.max(BRIEF_BYTES, bytes.length / 2);
    if (!expected.path && envelopes.some((envelope) => hasLongText(envelope, longText))) break;
    const layout = { kind: "array", start: holder.start, path } as const;
    const table: PartTable = {
      path: path.join(".") || "results",
      shape: "json",
      records: array.members,
      layout,
    };
    return { table, envelopes, prose };
  }
  return { envelopes: values.map(parsed), prose };
}
