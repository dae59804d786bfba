// The records of an upload's parts, in pieces that are small enough to hold.
import { isDeepStrictEqual } from "node:util";
import type { JsonValue } from "@spindl/contracts";
import { detectText } from "../../detect/detect.js";
import type { Cells, Doubt, Spans } from "../../detect/detection.js";
import { countOf, type Part, type PartTable } from "../../detect/parts/part.js";
import { Parts } from "../../detect/parts/part-reader.js";
import { RUN_BYTES, type StoredPart, type UploadedParts } from "./uploaded-parts.js";

const LINE_NUMBER = /(?<=^\{"line":|,"part_of":)\d+/g;
const ROW_NUMBERS = /(?<=^_row [\d, ]*)\d+/g;
const MISCOUNTED = "A page has rows that may or may not be records, so compare with the original text.";

/** The parts do not make one table, so they are kept as text. */
export class NotOneTable extends Error {}

/** The records of one part, or of a run of parts. */
export interface Piece {
  path: string;
  shape: string;
  /** Spans in a part's bytes, which stand at `offset` in the source file, or else each record's JSON. */
  records: { bytes: Buffer; offset: number; spans: Spans } | Iterable<string>;
  cells?: Cells;
  /** The number of records in each part. */
  counts: number[];
  doubts: Doubt[];
  notes: string[];
  /** What stands beside the records, in the last part. */
  rest: JsonValue;
}

/** Neighbours that belong together, in runs whose parts are small enough to hold. */
function* runsOf<Item extends StoredPart>(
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

const filled = ({ parts }: UploadedParts): StoredPart[] => parts.filter(({ records }) => records !== 0);

function restOf({ envelopes, prose: text }: Part): JsonValue {
  const data = envelopes.length > 1 ? envelopes : envelopes[0];
  if (data === undefined) return text ? { text } : {};
  return text ? { text, data } : data;
}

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

/** Reads one part, within the bounds that its sender gave. */
function readPart(reader: Parts, file: UploadedParts, { layout, ...stored }: StoredPart) {
  const whole = file.read(stored);
  if (!layout || layout.kind === "array")
    return { ...reader.read(whole, { path: layout?.path }), bytes: whole, offset: stored.offset };
  const bytes = whole.subarray(layout.start, layout.end);
  const part = reader.read(bytes, layout.kind === "values" ? { shape: "jsonl" } : {});
  const words = [whole.subarray(0, layout.start), part.prose, whole.subarray(layout.end)];
  const prose = words
    .map((text) => text.toString().trim())
    .filter(Boolean)
    .join("\n");
  return { ...part, prose, bytes, offset: stored.offset + layout.start };
}

function* eachPart(file: UploadedParts): Iterable<StoredPart & { piece: Piece }> {
  const reader = new Parts();
  let rowsBefore = 0;
  for (const stored of filled(file)) {
    const part = readPart(reader, file, stored);
    const { table: found, bytes, offset } = part;
    if (!found || found.isInterrupted)
      throw new NotOneTable(stored.number > 1 ? `Page ${stored.number} is unlike the first.` : "");
    const table = stored.repeats ? withoutRepeats(found, stored.repeats) : found;
    const { path, shape, cells, notes = [] } = table;
    const doubts = (table.doubts ?? []).map((doubt) => ({
      ...doubt,
      note: doubt.note.replace(ROW_NUMBERS, (row) => String(rowsBefore + Number(row))),
    }));
    // A sender of another release, or a program's own, may count otherwise.
    if ((stored.records ?? countOf(found)) !== countOf(found)) doubts.push({ note: MISCOUNTED });
    const records = Array.isArray(table.records) ? table.records : { bytes, offset, spans: table.records };
    const counts = [countOf(table)];
    rowsBefore += countOf(table);
    yield { ...stored, piece: { path, shape, records, cells, counts, doubts, notes, rest: restOf(part) } };
  }
}

/** Rows of text have no types, so the columns of a run of parts get one type each. */
function typedTogether(pieces: Piece[], { typed }: Cells): Piece {
  const { records, doubts } = typed(pieces.flatMap(({ cells }) => [...(cells?.rows ?? [])]));
  const aboutRows = pieces.flatMap((piece) => piece.doubts).filter(({ columns }) => !columns);
  return {
    ...(pieces.at(-1) as Piece),
    records,
    counts: pieces.flatMap(({ counts }) => counts),
    doubts: [...aboutRows, ...doubts],
    notes: pieces.flatMap(({ notes }) => notes),
  };
}

/** The records of the parts that have any, in order. */
export function* partTables(file: UploadedParts): Iterable<Piece> {
  const shareHeader = ({ piece: one }: { piece: Piece }, { piece: other }: { piece: Piece }): boolean =>
    one.cells !== undefined && isDeepStrictEqual(one.cells.names, other.cells?.names);
  for (const run of runsOf(eachPart(file), shareHeader)) {
    const { piece } = run[0];
    const pieces = run.map((part) => part.piece);
    yield piece.cells ? typedTogether(pieces, piece.cells) : piece;
  }
}

/** The parts' lines, numbered as they stand in the original text. */
export function* lineTables(file: UploadedParts): Iterable<Piece> {
  let linesBefore = 0;
  for (const run of runsOf(filled(file), () => true)) {
    const bytes = file.read(run[0], run.at(-1));
    const { tables, notes } = detectText(bytes);
    const { records: lines = [], shape = "text", doubts = [] } = tables[0] ?? {};
    const records = Array.from(lines as Iterable<string>, (line) =>
      line.replace(LINE_NUMBER, (number) => String(linesBefore + Number(number))),
    );
    yield { path: "results", shape, records, counts: [records.length], doubts, notes, rest: {} };
    linesBefore += bytes.toString("latin1").split("\n").length;
  }
}
