// A part whose records are JSON: one array in an envelope, or values in a row.
import { isJsonObject, type JsonObject, type JsonValue, parseJson } from "@spindl/contracts";
import { ABOUT_PAGING, idKeyOf, plainName } from "@spindl/contracts/paging-names";
import { jsonStartIn } from "../amid-prose.js";
import { Outline } from "../json/outline.js";
import { tablePath } from "../search.js";
import { lineSpans } from "../text/lines.js";
import { findRecords } from "./find-records.js";
import { BRIEF_BYTES, type Expected, type Part } from "./part.js";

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

const firstKey = (object?: Outline): string | undefined => (object?.length ? object.key(0) : undefined);

/** A record for each block or line, perhaps with an object about paging before or after them. */
function recordsInARow(values: Outline[], { shape, path }: Expected): Outline[] | undefined {
  if (path || !values.every(({ isObject }) => isObject)) return undefined;
  // An envelope tells of paging, and begins with another key than its neighbour. A record may have a cursor too.
  const isEnvelope = (value: Outline, neighbour?: Outline): boolean =>
    firstKey(value) !== firstKey(neighbour) && !idKeyOf(parsed(value)) && tellsOfPaging(parsed(value));
  const from = Number(isEnvelope(values[0] as Outline, values[1]));
  const records = values.slice(from, isEnvelope(values.at(-1) as Outline, values.at(-2)) ? -1 : undefined);
  const [one, other] = records;
  if (!one?.length) return undefined;
  if (other) return firstKey(one) === firstKey(other) ? records : undefined;
  // One object alone may be a record, an envelope or an error.
  if (shape === "jsonl") return one.key(0) === "error" ? undefined : records;
  const value = parsed(one);
  const holdsRecords = arrayAt(one, findRecords(value) ?? [])?.inner(0)?.isObject;
  return idKeyOf(value) && !holdsRecords && !tellsOfPaging(value) ? records : undefined;
}

function placeOf(holder: Outline, key: string): number {
  let place = holder.isObject ? holder.length - 1 : Number(key);
  while (holder.isObject && place >= 0 && holder.key(place) !== key) place--;
  return place;
}

function arrayAt(holder: Outline, path: string[]): Outline | undefined {
  const found = path.reduce<Outline | undefined>((outer, key) => outer?.inner(placeOf(outer, key)), holder);
  return found?.isObject ? undefined : found;
}

/** A value without its array of records, which is thus never parsed. */
function without({ bytes, start, end }: Outline, array: Outline, path: string[]): JsonValue {
  const value = parseJson(
    `${bytes.toString("utf8", start, array.start)}0${bytes.toString("utf8", array.end, end)}`,
  );
  const holder = path.slice(0, -1).reduce((outer, key) => outer[key] as JsonObject, value as JsonObject);
  delete holder[path.at(-1) as string];
  return value;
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

function readJson(bytes: Buffer, expected: Expected): Part | undefined {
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
    const starts = Uint32Array.from(row, ({ start }) => start);
    const ends = Uint32Array.from(row, ({ end }) => end);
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
      return path.length > 0 ? [without(holder, array, path)] : [];
    });
    // Beside a long text, an array holds only its tags or the like.
    const longText = Math.max(BRIEF_BYTES, bytes.length / 2);
    if (!expected.path && envelopes.some((envelope) => hasLongText(envelope, longText))) break;
    const layout = { kind: "array", start: holder.start, path } as const;
    const table = { path: tablePath(path.join(".")), shape: "json", records: array.members, layout };
    return { table, envelopes, prose };
  }
  return { envelopes: values.map(parsed), prose };
}

/** Undefined if the part is not JSON, or what lies around its records is malformed. */
export function jsonPart(bytes: Buffer, expected: Expected): Part | undefined {
  try {
    return readJson(bytes, expected);
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}
