// Several results, such as the pages of a tool, as one table.
import { isJsonNumber, isJsonObject, type JsonValue, type PartIndex, SpoolError } from "@spindl/contracts";
import type { Doubt } from "../../detect/detection.js";
import { isUntrusted } from "../../detect/text/untrusted.js";
import type { Ingested, ResultFiles } from "../tasks.js";
import { appendedBatches, type Batch, type SourceFile, spanBatches } from "./batches.js";
import { lineTables, NotOneTable, type Piece, partTables } from "./part-tables.js";
import { UploadedParts } from "./uploaded-parts.js";
import { type NewTable, writeResult } from "./write-result.js";

const MAX_NOTES = 20;

/** A table to write, which learns what it is as its parts are read. */
interface Gathered extends NewTable {
  doubts: Doubt[];
  notes: Set<string>;
  rest: JsonValue;
  /** The number of records in each part. */
  counts: number[];
}

function* batchesOf({ records }: Piece, source: SourceFile): Iterable<Batch> {
  if (!("spans" in records)) return yield* appendedBatches(source, records);
  for (const batch of spanBatches(records.bytes, records.spans))
    yield { ...batch, offset: records.offset + batch.offset };
}

function gather(tables: Iterable<Piece>, doubts: string[]): Gathered {
  const gathered: Gathered = {
    path: "results",
    shape: "json",
    doubts: doubts.map((note) => ({ note })),
    notes: new Set(),
    rest: {},
    counts: [],
    *batches(source) {
      for (const table of tables) {
        const { path, shape } = table;
        if (gathered.counts.length === 0) Object.assign(gathered, { path, shape });
        yield* batchesOf(table, source);
        gathered.counts.push(...table.counts);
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

/** What the sender could not check, as it could not count the records. */
function shortfall({ total, step }: PartIndex, counts: number[]): string | undefined {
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

function textDoubts({ isText, step, pages }: PartIndex): string[] {
  if (pages.length === 1) return [];
  if (isText) return ["The text came in pieces, so a line may be split where a piece ends."];
  return step === undefined ? [] : [`Each page was taken to hold the ${step} records that were asked for.`];
}

/** A number or a list beside one page's records could be taken for that of all pages. A cursor could not. */
function hasFigures(value: JsonValue): boolean {
  if (isJsonObject(value)) return "text" in value || Object.values(value).some(hasFigures);
  return isJsonNumber(value) || Array.isArray(value);
}

/** Why the parts must be kept as text. Any other failure is thrown on. */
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

export function ingestParts(files: ResultFiles, sampleSize: number): Ingested {
  const file = new UploadedParts(files.source);
  const { index } = file;

  function store(table: Gathered, holdsRecords: boolean): Ingested {
    const tables = writeResult(files, [table], { sampleSize, originalBytes: file.textBytes });
    const { rest } = table;
    const notes = [...table.notes, ...tables.flatMap((written) => written.notes)];
    if (table.counts.length > 1 && hasFigures(rest))
      notes.push("What stands beside the records is the last page's. The original text has every page.");
    return {
      tables,
      response_data: rest,
      notes: [...new Set(notes)].slice(0, MAX_NOTES),
      untrusted: file.parts.some((part) => isUntrusted(file.read(part))),
      partial: index.partial ?? (holdsRecords ? shortfall(index, table.counts) : undefined),
    };
  }

  function storeText(reason?: string): Ingested {
    const doubts = [...index.doubts, ...textDoubts(index)];
    if (reason) doubts.push(`The pages are kept as lines of text, which are not records. ${reason}`);
    return store(gather(lineTables(file), doubts), false);
  }

  try {
    return index.isText ? storeText() : store(gather(partTables(file), index.doubts), true);
  } catch (error) {
    return storeText(reasonForText(error));
  } finally {
    file.close();
  }
}
