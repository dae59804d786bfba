import { readFileSync } from "node:fs";
import { type createRequest, type Parsed, SpoolError } from "@spindl/contracts";
import type { Arrival } from "../../arrival.js";
import { type Detect, openFiles, optionsForFile } from "../../attachments/open-files.js";
import { detect, detectFaulty, detectText, showableBytes } from "../../detect/detect.js";
import type { Detection } from "../../detect/detection.js";
import type { Ingested, IngestedTable, ResultFiles } from "../tasks.js";
import { appendedBatches, lineBatches, spanBatches } from "./batches.js";
import { ingestCalls } from "./calls.js";
import { keepRecords, withPartial } from "./partial.js";
import { ingestParts } from "./parts.js";
import { type NewTable, writeResult } from "./write-result.js";

const MAX_NOTES = 20;

/** Among several, a sheet's notes begin with its name. Other shapes keep their released notes. */
const notesOf = ({ shape, array_path, notes }: IngestedTable, tables: number): string[] =>
  shape === "xlsx" && tables > 1 ? notes.map((note) => `${array_path}: ${note}`) : notes;

const NOTHING: Detection = { tables: [], rest: {}, notes: [], untrusted: false, isProse: false };

function ingestRecords(files: ResultFiles, sampleSize: number): Ingested {
  try {
    const tables = writeResult(files, [{ path: "results", shape: "jsonl", batches: lineBatches }], {
      sampleSize,
    });
    return { tables, response_data: {}, notes: [], untrusted: false };
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new SpoolError(
      "VALIDATION_ERROR",
      `Each line of a stream must be one JSON value: ${error.message}.`,
    );
  }
}

/** The sender's conditions: where it can show the result whole, it wants a spool only for a large table. */
function isWanted(
  { tables, isProse }: Detection,
  bytes: number,
  request: Parsed<typeof createRequest>,
): boolean {
  if (bytes >= showableBytes(bytes, request)) return true;
  return tables.some(({ shape }) => shape !== "text") && !(request.keep_prose && isProse);
}

/** `upload` is the source file, if it has been read, and `opened` is what its files hold. */
export function ingest(
  files: ResultFiles,
  request: Parsed<typeof createRequest>,
  upload?: Buffer,
  opened?: Detection,
): Ingested {
  if (request.format === "records") return ingestRecords(files, request.sample_size);
  if (request.format === "pages") return ingestParts(files, request.sample_size);
  if (request.format === "calls") return ingestCalls(files, request.sample_size);

  const bytes = upload ?? readFileSync(files.source);
  const options = { sampleSize: request.sample_size, upload: bytes };
  function store(detection: Detection): Ingested {
    keepRecords(detection, bytes);
    const { tables, rest, notes, untrusted } = detection;
    const found = tables.map(
      ({ path, shape, records, doubts, file, text }): NewTable => ({
        path,
        shape,
        doubts,
        file,
        text,
        batches: (source) =>
          "starts" in records ? spanBatches(bytes, records) : appendedBatches(source, records),
      }),
    );
    const written = withPartial(writeResult(files, found, options), detection, bytes, request.call);
    const all = [...new Set([...notes, ...written.flatMap((table) => notesOf(table, written.length))])];
    const more = all.length > MAX_NOTES ? [`${all.length - MAX_NOTES} more notes are left out.`] : [];
    return { tables: written, response_data: rest, notes: [...all.slice(0, MAX_NOTES), ...more], untrusted };
  }

  if (opened) return store(opened);
  if (request.format === "text") return store(detectText(bytes));
  try {
    const detection = detect(bytes, request);
    return store(isWanted(detection, bytes.length, request) ? detection : NOTHING);
  } catch (error) {
    // A fault inside a record shows only when the record is parsed.
    if (!(error instanceof SyntaxError)) throw error;
    return store(detectFaulty(bytes, error));
  }
}

/**
 * An ingest that opens the files in an upload first. Their readers are loaded on first need, so it has to wait.
 * Only an upload of `pages` may still be arriving.
 */
export async function ingestWithFiles(
  files: ResultFiles,
  request: Parsed<typeof createRequest>,
  arrival?: Arrival,
): Promise<Ingested> {
  if (arrival) return ingestParts(files, request.sample_size, arrival);
  if (request.format !== "auto" && request.format !== "file") return ingest(files, request);
  const upload = readFileSync(files.source);
  const asked =
    request.format === "file" ? { ...request, ...optionsForFile(upload.length, request) } : request;
  const attempt = async (find: Detect): Promise<Ingested> =>
    ingest(files, asked, upload, await openFiles(upload, request, find));
  return attempt(detect).catch((error) => {
    if (!(error instanceof SyntaxError)) throw error;
    return attempt((text) => detectFaulty(text, error));
  });
}
