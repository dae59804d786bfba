// Finds the records of each page. The sender's layout says where they are; without one, they are searched for.
import { isJsonObject, type JsonValue, type PageLayout, parseJson } from "@spindl/contracts";
import type { Spans } from "../../detect/detection.js";
import { Outline } from "../../detect/json/outline.js";
import { isContainer, OPEN_ARRAY, SpanList, skipSpace, skipValue } from "../../detect/json/scan.js";
import { type SearchedTable, searchTable, searchTableLike } from "./page-search.js";
import { runsOf, type StoredPage, type UploadedPages } from "./uploaded-pages.js";

/** The pages do not make one table, so they are kept as text. */
export class NotOneTable extends Error {}

/** The records of one page, or of a run of pages. */
export interface PageTable extends Omit<SearchedTable, "records"> {
  /** Spans in a page's bytes, which stand at `offset` in the source file, or else each record's JSON. */
  records: { bytes: Buffer; offset: number; spans: Spans } | string[];
}

type Layout<Kind> = Extract<PageLayout, { kind: Kind }>;

function proseAround(bytes: Buffer, start: number, end: number): { text?: string } {
  const text = `${bytes.toString("utf8", 0, start).trim()}\n${bytes.toString("utf8", end).trim()}`.trim();
  return text ? { text } : {};
}

function withoutMember(value: JsonValue, [key, ...deeper]: string[]): JsonValue {
  if (key === undefined) return {};
  if (Array.isArray(value)) return value.map((element) => withoutMember(element, deeper));
  if (!isJsonObject(value)) return value;
  const { [key]: member = null, ...others } = value;
  return deeper.length > 0 ? { ...value, [key]: withoutMember(member, deeper) } : others;
}

/** Undefined for rows that are arrays, whose columns are named elsewhere in the page. */
function arrayTable(bytes: Buffer, offset: number, { start, path }: Layout<"array">): PageTable | undefined {
  const root = isContainer(bytes[start]) ? new Outline(bytes, start) : undefined;
  let array = root;
  for (const key of path) {
    const holder = array;
    const position = holder?.isObject ? holder.map((index) => holder.key(index)).lastIndexOf(key) : 0;
    array = holder?.inner(position);
  }
  if (!root || !array || array.isObject || array.kind(0) === OPEN_ARRAY) return undefined;
  const { end } = root;
  function rest(): JsonValue {
    const data = withoutMember(parseJson(bytes.toString("utf8", start, end)), path);
    const { text } = proseAround(bytes, start, end);
    return text ? { text, data } : data;
  }
  const records = { bytes, offset, spans: array.members };
  return { path: path.join(".") || "results", shape: "json", records, doubts: [], notes: [], rest };
}

function valuesTable(bytes: Buffer, offset: number, { start, end }: Layout<"values">): PageTable {
  const spans = new SpanList();
  for (let at = start; at < end; ) {
    const valueEnd = skipValue(bytes, at);
    spans.add(at, valueEnd);
    at = skipSpace(bytes, valueEnd);
  }
  const records = { bytes, offset, spans: spans.finish() };
  const rest = (): JsonValue => proseAround(bytes, start, end);
  return { path: "results", shape: "jsonl", records, doubts: [], notes: [], rest };
}

function rowsOf(file: UploadedPages, page: StoredPage): { header: Buffer; body: Buffer; prose: JsonValue } {
  const bytes = file.read(page);
  const { start, body, end } = page.layout as Layout<"rows">;
  const prose = proseAround(bytes, start, end);
  return { header: bytes.subarray(start, body), body: bytes.subarray(body, end), prose };
}

/** Rows of text have no types, so a run of pages is read under one header, and its columns get one type each. */
function rowsTable(file: UploadedPages, run: [StoredPage, ...StoredPage[]]): PageTable | undefined {
  const parts = run.map((page) => rowsOf(file, page));
  const lineBreak = Buffer.from("\n");
  const bodies = parts.flatMap(({ body }) => [body, lineBreak]);
  const table = searchTable(Buffer.concat([rowsOf(file, run[0]).header, ...bodies]));
  const counted = run.reduce((sum, { records = 0 }) => sum + records, 0);
  if (table?.records.length !== counted) return undefined;
  let position = 0;
  const records = run.flatMap((page) => {
    const own = table.records.slice(position, position + (page.records ?? 0));
    position += own.length;
    return withoutRepeats(own, page);
  });
  return { ...table, records, rest: () => parts.at(-1)?.prose ?? {} };
}

function withoutRepeats<Item>(items: Item[], { repeats }: StoredPage): Item[] {
  const repeated = new Set(repeats);
  return items.filter((_, position) => !repeated.has(position));
}

function withoutRepeatedSpans(table: PageTable, page: StoredPage): PageTable {
  if (!page.repeats || Array.isArray(table.records)) return table;
  const keep = (positions: Uint32Array): Uint32Array =>
    Uint32Array.from(withoutRepeats([...positions], page));
  const { starts, ends } = table.records.spans;
  return { ...table, records: { ...table.records, spans: { starts: keep(starts), ends: keep(ends) } } };
}

/** The tables of the pages that have records, in order. */
export function* pageTables(file: UploadedPages): Iterable<PageTable> {
  let first: { bytes: Buffer; table: SearchedTable } | undefined;

  function search(page: StoredPage, bytes: Buffer): PageTable {
    const table = first ? searchTableLike(first, bytes) : searchTable(bytes);
    if (!table) throw new NotOneTable(page.number > 1 ? `Page ${page.number} is unlike the first.` : "");
    first ??= { bytes, table };
    const doubts = [...table.doubts];
    if (page.records !== undefined && page.records !== table.records.length)
      doubts.push({
        note: "A page has rows that may or may not be records, so compare with the original text.",
      });
    return { ...table, records: withoutRepeats(table.records, page), doubts };
  }

  function tableOf(page: StoredPage): PageTable {
    const bytes = file.read(page);
    const { layout, offset } = page;
    const direct =
      (layout?.kind === "array" && arrayTable(bytes, offset, layout)) ||
      (layout?.kind === "values" && valuesTable(bytes, offset, layout));
    return direct ? withoutRepeatedSpans(direct, page) : search(page, bytes);
  }

  const shareHeader = (one: StoredPage, other: StoredPage): boolean =>
    one.layout?.kind === "rows" &&
    other.layout?.kind === "rows" &&
    rowsOf(file, one).header.equals(rowsOf(file, other).header);

  const filled = file.pages.filter(({ records }) => records !== 0);
  for (const run of runsOf(filled, shareHeader)) {
    const together = run[0].layout?.kind === "rows" && rowsTable(file, run);
    if (together) yield together;
    else for (const page of run) yield tableOf(page);
  }
}
