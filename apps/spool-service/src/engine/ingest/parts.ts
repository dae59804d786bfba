// Several results, such as the pages of a tool, as one table.
import { isJsonNumber, isJsonObject, type JsonValue, type PartIndex, SpoolError } from "@spindl/contracts";
import { NARROWER } from "@spindl/contracts/paging-names";
import type { Arrival } from "../../arrival.js";
import type { Doubt } from "../../detect/detection.js";
import { countOf, type Part } from "../../detect/parts/part.js";
import type { Ingested, ResultFiles } from "../tasks.js";
import { arrivingTables } from "./arriving-parts.js";
import type { Batch, SourceFile } from "./batches.js";
import {
  batchesOf,
  fileTable,
  lineTables,
  NotOneTable,
  type PlacedTable,
  partTables,
} from "./part-tables.js";
import { UploadedParts } from "./uploaded-parts.js";
import { writeResult } from "./write-result.js";

const MAX_NOTES = 20;

/** What stands beside a part's records, as `response_data`. */
function restOf({ envelopes = [], prose: text }: Partial<Part> = {}): JsonValue {
  const data = envelopes.length > 1 ? envelopes : envelopes[0];
  if (data === undefined) return text ? { text } : {};
  return text ? { text, data } : data;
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
  return `The server gave ${stored} of the ${total} records that it stated. ${NARROWER}`;
}

function textDoubts({ isText, step, pages }: PartIndex): string[] {
  if (pages.length === 1) return [];
  if (isText) return ["The text came in pieces, so a line may be split where a piece ends."];
  return step === undefined ? [] : [`Each page was taken to hold the ${step} records that were asked for.`];
}

/** Whether a part's envelope has a number, list or text, such as `count: 50`, that could pass for that of all parts. */
function hasFigures(value: JsonValue): boolean {
  if (isJsonObject(value)) return "text" in value || Object.values(value).some(hasFigures);
  return isJsonNumber(value) || Array.isArray(value);
}

/** Why the parts must be kept as text. Any other failure is thrown on. */
function reasonForText(error: unknown): string {
  const limit = error instanceof SpoolError && error.details.limit;
  const isMisfit = error instanceof NotOneTable || error instanceof SyntaxError;
  if (isMisfit || limit === "nesting" || limit === "columns") return (error as Error).message;
  throw error;
}

/** With `arrival`, the upload is still being written. */
export function ingestParts(files: ResultFiles, sampleSize: number, arrival?: Arrival): Ingested {
  const file = new UploadedParts(files.source, arrival);

  /** `asText` is given where the parts are kept as lines, and has the doubts that follow from that. */
  function store(parts: Iterable<PlacedTable>, asText?: string[]): Ingested {
    const doubts: Doubt[] = [];
    const notes = new Set<string>();
    const counts: number[] = [];
    let last: Part | undefined;

    function addDoubts(more: Doubt[]): void {
      for (const doubt of more)
        if (doubts.length < MAX_NOTES && doubts.every(({ note }) => note !== doubt.note)) doubts.push(doubt);
    }
    // Fills in the table's details as its parts are read.
    function* noted(): Iterable<PlacedTable> {
      for (const part of parts) {
        const { path, shape } = part.table;
        if (!last) Object.assign(table, { path, shape });
        last = part;
        counts.push(countOf(part.table));
        addDoubts(part.table.doubts ?? []);
        for (const note of part.table.notes ?? []) notes.add(note);
        yield part;
      }
    }
    function* batches(source: SourceFile): Iterable<Batch> {
      yield* batchesOf(noted(), source, addDoubts);
      // What the sender knows comes first, but may only just have arrived.
      const found = doubts.splice(0);
      for (const note of [...file.index.doubts, ...(asText ?? [])]) doubts.push({ note });
      addDoubts(found);
    }
    const table = { path: "results", shape: "json", doubts, batches };
    const tables = writeResult(files, [table], { sampleSize, originalBytes: () => file.textBytes });

    const rest = restOf(last);
    for (const note of tables[0]?.notes ?? []) notes.add(note);
    if (counts.length > 1 && hasFigures(rest))
      notes.add("What stands beside the records is the last page's. The original text has every page.");
    return {
      tables,
      response_data: rest,
      notes: [...notes].slice(0, MAX_NOTES),
      untrusted: file.isUntrusted,
      partial: file.index.partial ?? (asText ? undefined : shortfall(file.index, counts)),
    };
  }

  function storeText(reason?: string): Ingested {
    const doubts = textDoubts(file.index);
    if (reason) doubts.push(`The pages are kept as lines of text, which are not records. ${reason}`);
    return store(lineTables(file), doubts);
  }

  /** A failure may come of a wrong guess. If it does not, it comes again when the index is followed. */
  function storeEarly(arriving: Arrival): Ingested | undefined {
    try {
      return store(arrivingTables(file, arriving));
    } catch {
      return undefined;
    }
  }

  try {
    const early = arrival && storeEarly(arrival);
    if (early) return early;
    if (file.index.isFile) return store(fileTable(file));
    return file.index.isText ? storeText() : store(partTables(file, file.parts));
  } catch (error) {
    return storeText(reasonForText(error));
  } finally {
    file.close();
  }
}
