// The records of an upload's parts, a few parts at a time.
import { isDeepStrictEqual } from "node:util";
import { LIMITS } from "@spindl/contracts";
import { detectText } from "../../detect/detect.js";
import type { Doubt } from "../../detect/detection.js";
import { countOf, type Part, type PartTable } from "../../detect/parts/part.js";
import { partReader } from "../../detect/parts/part-reader.js";
import { appendedBatches, type Batch, type SourceFile, spanBatches } from "./batches.js";
import type { StoredPart, UploadedParts } from "./uploaded-parts.js";

/** The most that is held in memory of neighbouring parts. */
export const RUN_BYTES = 8 * 1024 * 1024;
/** The line numbers in a line's record: the 7 of `{"line":7` and the 5 of `,"part_of":5`. */
const LINE_NUMBER = /(?<=^\{"line":|,"part_of":)\d+/g;
const ROW_NUMBERS = /(?<=^_row [\d, ]*)\d+/g;
const MISCOUNTED = "A page has rows that may or may not be records, so compare with the original text.";

/** The parts do not make one table, so they are kept as text. */
export class NotOneTable extends Error {}

/** A part's table, with the text that it was found in and that text's place in the source file. */
export interface PlacedTable extends Required<Part>, Pick<StoredPart, "offset" | "bytes"> {
  text: Buffer;
}

/** Neighbours that belong together, in runs whose parts are small enough to hold. */
function* runsOf<Item extends Pick<StoredPart, "offset" | "bytes">>(
  items: Iterable<Item>,
  belongTogether: (first: Item, item: Item) => boolean,
): Iterable<[Item, ...Item[]]> {
  let run: [Item, ...Item[]] | undefined;
  for (const item of items) {
    if (run && item.offset + item.bytes - run[0].offset <= RUN_BYTES && belongTogether(run[0], item)) {
      run.push(item);
      continue;
    }
    if (run) yield run;
    run = [item];
  }
  if (run) yield run;
}

const isFilled = ({ records }: StoredPart): boolean => records !== 0;

function withoutRepeats(table: PartTable, repeats: number[]): PartTable {
  const { records, cells } = table;
  const repeated = new Set(repeats);
  const isNew = (_: unknown, position: number): boolean => !repeated.has(position);
  return {
    ...table,
    records: Array.isArray(records)
      ? records.filter(isNew)
      : { starts: records.starts.filter(isNew), ends: records.ends.filter(isNew) },
    cells: cells && { ...cells, rows: [...cells.rows].filter(isNew) },
  };
}

/** The tables of the parts that have records, in order. */
export function* partTables(file: UploadedParts, parts: Iterable<StoredPart>): Iterable<PlacedTable> {
  const read = partReader();
  let rowsBefore = 0;
  for (const stored of parts) {
    if (!isFilled(stored)) continue;
    const { layout, repeats, number, bytes } = stored;
    const whole = file.read(stored);
    const { start, end } = layout && "end" in layout ? layout : { start: 0, end: bytes };
    const text = whole.subarray(start, end);
    const hints = layout?.kind === "values" ? { shape: "jsonl" } : {};
    const { table: found, envelopes, prose } = read(text, layout?.kind === "array" ? layout : hints);
    if (!found || found.isInterrupted)
      throw new NotOneTable(number > 1 ? `Page ${number} is unlike the first.` : "");

    const inWhole = (row: string): string => String(rowsBefore + Number(row));
    const doubts =
      found.doubts?.map((one) => ({ ...one, note: one.note.replace(ROW_NUMBERS, inWhole) })) ?? [];
    // A sender of another release, or a program's own, may count otherwise.
    if ((stored.records ?? countOf(found)) !== countOf(found)) doubts.push({ note: MISCOUNTED });
    const table = { ...(repeats ? withoutRepeats(found, repeats) : found), doubts };
    rowsBefore += countOf(table);
    const words = `${whole.toString("utf8", 0, start).trim()}\n${prose}${whole.toString("utf8", end)}`;
    yield { table, envelopes, prose: words.trim(), text, offset: stored.offset + start, bytes };
  }
}

/** The table of a file that came as runs of its lines. Only the first run has its header. */
export function* fileTable(file: UploadedParts): Iterable<PlacedTable> {
  const whole = { number: 1, offset: 0, bytes: file.textBytes };
  if (whole.bytes > LIMITS.upload_bytes.max)
    throw new NotOneTable("Together they are too large to search for a table.");
  const text = file.read(whole);
  const { table, envelopes, prose } = partReader()(text, {});
  if (!table || table.shape === "text" || table.isInterrupted || prose.length > text.length / 2)
    throw new NotOneTable("");
  yield { ...whole, table, envelopes, prose, text };
}

/** The parts' lines, numbered as they stand in the original text. */
export function* lineTables(file: UploadedParts): Iterable<PlacedTable> {
  let linesBefore = 0;
  for (const run of runsOf(file.parts.filter(isFilled), () => true)) {
    const text = file.read(run[0], run.at(-1));
    const { tables, notes } = detectText(text);
    const { records: lines = [], shape = "text", doubts } = tables[0] ?? {};
    const records = Array.from(lines as Iterable<string>, (line) =>
      line.replace(LINE_NUMBER, (number) => String(linesBefore + Number(number))),
    );
    const table = { path: "results", shape, records, doubts, notes };
    yield { ...run[0], table, envelopes: [], prose: "", text };
    linesBefore += text.toString("latin1").split("\n").length;
  }
}

const shareHeader = ({ table: { cells } }: PlacedTable, other: PlacedTable): boolean =>
  cells !== undefined && isDeepStrictEqual(cells.names, other.table.cells?.names);

/** Rows of text have no types, so the columns of a run of parts get one type each, with any doubts about it. */
export function* batchesOf(
  parts: Iterable<PlacedTable>,
  source: SourceFile,
  addDoubts: (doubts: Doubt[]) => void,
): Iterable<Batch> {
  for (const run of runsOf(parts, shareHeader)) {
    const [{ table, text, offset }] = run;
    const typed = table.cells?.typed(run.flatMap((part) => [...(part.table.cells?.rows ?? [])]));
    const records = typed?.records ?? table.records;
    addDoubts(typed?.doubts ?? []);
    if (!("starts" in records)) yield* appendedBatches(source, records);
    else for (const batch of spanBatches(text, records)) yield { ...batch, offset: offset + batch.offset };
  }
}
