import { createWriteStream } from "node:fs";
import { readFile, realpath, rename, rm, stat } from "node:fs/promises";
import { extname } from "node:path";
import { pipeline } from "node:stream/promises";
import {
  HEADERS,
  type JsonValue,
  messageOf,
  readSettings,
  SPOOLER_SETTINGS,
  type SpoolErrorData,
} from "@spindl/contracts";
import { encode } from "../encoding.js";
import { FORMATS, TOTAL_RECORDS_HEADER } from "../engine/export/formats.js";
import { codeOf } from "../failures.js";
import { DEFAULT_HOST, DEFAULT_PORT } from "../settings.js";

export interface ExportOptions {
  output?: string;
  format?: string;
  query?: Record<string, JsonValue>;
  url?: string;
  allOwners?: boolean;
}

const causeOf = (error: unknown): string => messageOf((error instanceof Error && error.cause) || error);

async function request(input: object, options: ExportOptions): Promise<Response> {
  const { url, token, tokenFile } = SPOOLER_SETTINGS;
  const settings = readSettings({ url, token, tokenFile }, process.env, { url: options.url });
  const origin = (settings.url ?? `http://${DEFAULT_HOST}:${DEFAULT_PORT}`).replace(/\/+$/, "");
  const readToken = (file: string): Promise<string> =>
    readFile(file, "utf8").catch((error) =>
      Promise.reject(new Error(`Cannot use SPOOLER_TOKEN_FILE: ${messageOf(error)}.`)),
    );
  const secret = settings.token ?? (settings.tokenFile && (await readToken(settings.tokenFile)).trim());
  const response = await fetch(`${origin}/export?input=${encodeURIComponent(encode(input))}`, {
    headers: {
      ...(secret && { authorization: `Bearer ${secret}` }),
      ...(options.allOwners && { [HEADERS.allOwners]: "true" }),
    },
  }).catch((error) =>
    Promise.reject(new Error(`Cannot reach the spool service at ${origin}: ${causeOf(error)}.`)),
  );
  if (response.ok && response.headers.has(TOTAL_RECORDS_HEADER)) return response;
  const { error }: { error?: Partial<SpoolErrorData> } = await response.json().catch(() => ({}));
  const message = error?.message ?? `${origin} gave no export (HTTP ${response.status}).`;
  throw new Error(`${message} ${error?.suggestion ?? ""}`);
}

async function* download(response: Response, showProgress: boolean): AsyncIterable<Uint8Array> {
  const records = Number(response.headers.get(TOTAL_RECORDS_HEADER)).toLocaleString("en");
  let bytes = 0;
  let shown = "";
  try {
    for await (const chunk of response.body ?? []) {
      bytes += chunk.length;
      const progress = `\rExporting ${records} records: ${(bytes / 1e6).toFixed(1)} MB`;
      if (showProgress && progress !== shown) process.stderr.write(progress);
      shown = progress;
      yield chunk;
    }
  } catch (error) {
    throw new Error(`The export broke off after ${bytes} bytes: ${causeOf(error)}.`);
  } finally {
    if (showProgress) process.stderr.write("\n");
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
    throw new Error(`${file} was not written. ${messageOf(error).replace(draft, file)}`);
  } finally {
    await rm(draft, { force: true });
  }
}

export async function exportCommand(spoolId: string, options: ExportOptions): Promise<void> {
  const { output, query } = options;
  const extension = extname(output ?? "")
    .toLowerCase()
    .replace(".ndjson", ".jsonl");
  const byName = Object.keys(FORMATS).find((name) => extension === `.${name}`);
  const response = await request({ format: options.format ?? byName, ...query, spool_id: spoolId }, options);
  const chunks = download(response, process.stderr.isTTY && (output !== undefined || !process.stdout.isTTY));
  if (output !== undefined) return save(chunks, output);
  // A reader such as `head` may stop early.
  await pipeline(chunks, process.stdout).catch((error) => codeOf(error) === "EPIPE" || Promise.reject(error));
}
