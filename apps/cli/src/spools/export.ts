import { createWriteStream } from "node:fs";
import { realpath, rename, rm, stat } from "node:fs/promises";
import { extname } from "node:path";
import { pipeline } from "node:stream/promises";
import { type JsonObject, messageOf, SpoolError } from "@spindl/contracts";
import type { ExportRequest, SpoolClient, SqlExportRequest } from "@spindl/contracts/client";
import { notesForFile } from "@spindl/core";
import { askHolder, type ServiceFlags } from "./chosen-service.js";
import { byteSize, printCaveats, printNote } from "./print.js";

type Format = NonNullable<ExportRequest["format"]>;

export interface ExportFlags extends ServiceFlags {
  output?: string;
  format?: Format;
  query?: JsonObject;
}

const FORMAT_BY_EXTENSION: Record<string, Format> = {
  ".json": "json",
  ".jsonl": "jsonl",
  ".ndjson": "jsonl",
  ".xlsx": "xlsx",
};
/** Extensions that are refused, as CSV in `out.parquet` would mislead. Any other name, such as `out.tmp`, gets CSV. */
const OTHER_FORMAT =
  /^\.(xls[mb]?|ods|numbers|tsv|parquet|arrow|feather|avro|orc|db|sqlite3?|duckdb|sql|xml|html?|ya?ml|toml|md|pdf|docx?|zip|gz|tgz|bz2|xz|zst|7z|tar)$/;

function formatOf({ output = "", format }: ExportFlags): Format {
  const extension = extname(output).toLowerCase();
  if (format || !OTHER_FORMAT.test(extension)) return format ?? FORMAT_BY_EXTENSION[extension] ?? "csv";
  throw new Error(
    `Cannot write a ${extension} file. Name a .csv, .jsonl, .json or .xlsx file, or give --format.`,
  );
}

function requestOf(source: string, flags: ExportFlags): ExportRequest | SqlExportRequest {
  const format = formatOf(flags);
  const isStatement = /[\s(*]/.test(source.trim());
  if (!isStatement) return { format, ...flags.query, spool_id: source.trim() };
  if (flags.query) throw new Error("--query goes with a spool's id. In a statement, use WHERE.");
  if (format === "original") throw new Error("--format original goes with a spool's id.");
  return { format, sql: source };
}

/** A file has no place for notes and marks, so they are asked for apart. */
async function tellCaveats(client: SpoolClient, request: ExportRequest | SqlExportRequest): Promise<void> {
  try {
    if ("sql" in request)
      printCaveats(await notesForFile(client, request, "export its id with --format original"));
    else {
      const { partial, notes } = await client.aggregate({ spool_id: request.spool_id });
      printCaveats({ partial, notes: request.format === "original" ? [] : notes });
    }
  } catch (error) {
    printNote(`The export's notes could not be read. ${messageOf(error)}`);
  }
}

/** Waits for the first chunk, so that a refusal comes before anything is written. */
async function begun(download: AsyncIterable<Uint8Array>): Promise<AsyncIterable<Uint8Array>> {
  const chunks = download[Symbol.asyncIterator]();
  const first = await chunks.next();
  return (async function* () {
    try {
      for (let next = first; !next.done; next = await chunks.next()) yield next.value;
    } finally {
      await chunks.return?.();
    }
  })();
}

async function* withProgress(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  let bytes = 0;
  try {
    for await (const chunk of chunks) {
      bytes += chunk.length;
      process.stderr.write(`\rExported ${byteSize(bytes).padEnd(8)}`);
      yield chunk;
    }
  } finally {
    if (bytes > 0) process.stderr.write("\n");
  }
}

/** A file appears, or replaces an older one, only once it is whole. */
async function save(chunks: AsyncIterable<Uint8Array>, file: string): Promise<void> {
  const existing = await stat(file).catch(() => undefined);
  if (existing && !existing.isFile()) return pipeline(chunks, createWriteStream(file));
  const target = existing ? await realpath(file) : file;
  const draft = `${target}.${process.pid}.part`;
  try {
    await pipeline(chunks, createWriteStream(draft, { mode: existing?.mode }));
    await rename(draft, target);
  } catch (error) {
    if (error instanceof SpoolError) throw error;
    throw new Error(`${file} was not written. ${messageOf(error).replace(draft, file)}`);
  } finally {
    await rm(draft, { force: true });
  }
}

export async function exportCommand(source: string, flags: ExportFlags): Promise<void> {
  const { output } = flags;
  const request = requestOf(source, flags);
  if (request.format === "xlsx" && output === undefined && process.stdout.isTTY)
    throw new Error("A workbook cannot be shown in a terminal. Name a file with -o.");
  const download = await askHolder(flags, async (client) => {
    const chunks = await begun(client.export(request));
    await tellCaveats(client, request);
    return chunks;
  });
  const showsProgress = process.stderr.isTTY && (output !== undefined || !process.stdout.isTTY);
  const chunks = showsProgress ? withProgress(download) : download;
  if (output !== undefined) return save(chunks, output);
  await pipeline(chunks, process.stdout).catch((error: NodeJS.ErrnoException) => {
    // A reader such as `head` may stop early.
    if (error.code !== "EPIPE") throw error;
  });
}
