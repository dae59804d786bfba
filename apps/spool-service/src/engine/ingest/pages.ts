// Every page of a paged tool as one table.
import { isJsonNumber, isJsonObject, type JsonValue, type PageIndex, SpoolError } from "@spindl/contracts";
import { detectText } from "../../detect/detect.js";
import type { Doubt } from "../../detect/detection.js";
import { isUntrusted } from "../../detect/text/untrusted.js";
import type { Ingested, ResultFiles } from "../tasks.js";
import { appendedBatches, type Batch, type SourceFile, spanBatches } from "./batches.js";
import { NotOneTable, type PageTable, pageTables } from "./page-tables.js";
import { runsOf, UploadedPages } from "./uploaded-pages.js";
import { type NewTable, writeResult } from "./write-result.js";

const MAX_NOTES = 20;
const LINE_NUMBER = /(?<=^\{"line":|,"part_of":)\d+/g;

/** A table to write, which learns what it is as its pages are read. */
interface Gathered extends NewTable {
  doubts: Doubt[];
  notes: Set<string>;
  rest(): JsonValue;
  /** The number of records in each page or run of pages. */
  counts: number[];
}

function* batchesOf({ records }: PageTable, source: SourceFile): Iterable<Batch> {
  if (Array.isArray(records)) return yield* appendedBatches(source, records);
  for (const batch of spanBatches(records.bytes, records.spans))
    yield { ...batch, offset: records.offset + batch.offset };
}

function gather(tables: Iterable<PageTable>, doubts: string[]): Gathered {
  const gathered: Gathered = {
    path: "results",
    shape: "json",
    doubts: doubts.map((note) => ({ note })),
    notes: new Set(),
    rest: () => ({}),
    counts: [],
    *batches(source) {
      for (const table of tables) {
        const { path, shape, records } = table;
        if (gathered.counts.length === 0) Object.assign(gathered, { path, shape });
        yield* batchesOf(table, source);
        gathered.counts.push(Array.isArray(records) ? records.length : records.spans.starts.length);
        gathered.rest = table.rest;
        for (const note of table.notes) gathered.notes.add(note);
        for (const doubt of table.doubts) {
          const isNew = gathered.doubts.every(({ note }) => note !== doubt.note);
          if (isNew && gathered.doubts.length < MAX_NOTES) gathered.doubts.push(doubt);
        }
      }
    },
  };
  return gathered;
}

/** The pages' lines, numbered as they stand in the original text. */
function* lineTables(file: UploadedPages): Iterable<PageTable> {
  let linesBefore = 0;
  const filled = file.pages.filter(({ records }) => records !== 0);
  for (const run of runsOf(filled, () => true)) {
    const bytes = file.read(run[0], run.at(-1));
    const { tables, notes } = detectText(bytes);
    const { records: lines = [], shape = "text", doubts = [] } = tables[0] ?? {};
    const records = Array.from(lines as Iterable<string>, (line) =>
      line.replace(LINE_NUMBER, (number) => String(linesBefore + Number(number))),
    );
    yield { path: "results", shape, records, doubts, notes, rest: () => ({}) };
    linesBefore += bytes.toString("latin1").split("\n").length;
  }
}

/** What the sender could not check, as it could not count the records. */
function shortfall({ total, step }: PageIndex, counts: number[]): string | undefined {
  const stored = counts.reduce((sum, count) => sum + count, 0);
  const uneven = counts.slice(0, -1).find((count) => count !== step);
  if (step !== undefined && uneven !== undefined) {
    return (
      `The offset moved by ${step} for each page, but a page held ${uneven} records, so some are missing ` +
      `or double. Call the tool again with a page size of ${uneven}.`
    );
  }
  if (total === undefined || stored >= total) return undefined;
  return `The server gave ${stored} of the ${total} records that it stated. Ask in narrower parts for the rest.`;
}

function textDoubts({ isText, step, pages }: PageIndex): string[] {
  if (pages.length === 1) return [];
  if (isText) return ["The text came in pieces, so a line may be split where a piece ends."];
  return step === undefined ? [] : [`Each page was taken to hold the ${step} records that were asked for.`];
}

/** A number or a list beside one page's records could be taken for that of all pages. A cursor could not. */
function hasFigures(value: JsonValue): boolean {
  if (isJsonObject(value)) return "text" in value || Object.values(value).some(hasFigures);
  return isJsonNumber(value) || Array.isArray(value);
}

/** Why the pages must be kept as text. Any other failure is thrown on. */
function reasonForText(error: unknown): string {
  const limit = error instanceof SpoolError && error.details.limit;
  if (
    error instanceof NotOneTable ||
    error instanceof SyntaxError ||
    limit === "nesting" ||
    limit === "columns"
  )
    return (error as Error).message;
  throw error;
}

export function ingestPages(files: ResultFiles, sampleSize: number): Ingested {
  const file = new UploadedPages(files.source);
  const { index } = file;

  function store(table: Gathered, holdsRecords: boolean): Ingested {
    const tables = writeResult(files, [table], { sampleSize, originalBytes: file.textBytes });
    const rest = table.rest();
    const notes = [...table.notes, ...tables.flatMap((written) => written.notes)];
    if (table.counts.length > 1 && hasFigures(rest))
      notes.push("What stands beside the records is the last page's. The original text has every page.");
    return {
      tables,
      response_data: rest,
      notes: [...new Set(notes)].slice(0, MAX_NOTES),
      untrusted: file.pages.some((page) => isUntrusted(file.read(page))),
      partial: index.partial ?? (holdsRecords ? shortfall(index, table.counts) : undefined),
    };
  }

  function storeText(reason?: string): Ingested {
    const doubts = [...index.doubts, ...textDoubts(index)];
    if (reason) doubts.push(`The pages are kept as lines of text, which are not records. ${reason}`);
    return store(gather(lineTables(file), doubts), false);
  }

  try {
    return index.isText ? storeText() : store(gather(pageTables(file), index.doubts), true);
  } catch (error) {
    return storeText(reasonForText(error));
  } finally {
    file.close();
  }
}
