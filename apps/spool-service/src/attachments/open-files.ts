// An upload that is a file, or that carries files in base64, as one find of tables.
import { isUtf8 } from "node:buffer";
import {
  type createRequest,
  type JsonValue,
  type Parsed,
  parseIfContainer,
  type SpoolError,
} from "@spindl/contracts";
import { type EncodedFile, encodedFiles, isDocument } from "@spindl/contracts/encoded-files";
import type { Detection, DetectOptions, FoundTable } from "../detect/detection.js";
import { recordsAt, uniqueNames } from "../detect/search.js";
import { isUntrusted } from "../detect/text/untrusted.js";
import { readBinary, typeOfFile } from "./binary-file.js";
import { Unpacking } from "./opened.js";
import { textOfFile } from "./text-file.js";

/** More than this are a column of values, such as a batch of messages from a queue, and stay where they are. */
const MAX_FILES = 100;
/** Gmail sends a whole message in base64, and the message has its attachments in base64 again. */
const MAX_DEPTH = 2;
/** What is left around the files is shown in the summary up to this size, and otherwise gets spools too. */
const SMALL_REST_BYTES = 2000;

type Request = Parsed<typeof createRequest>;
export type Detect = (text: Buffer, options: DetectOptions) => Detection;

interface Opened extends Detection {
  /** All of it as a person could read it. */
  text: Buffer;
}

interface Opening {
  request: Request;
  detect: Detect;
  unpacking: Unpacking;
  depth: number;
}

/** Someone asked for this file, so its table counts however small it is, unless it is under a tenth of the file. */
export const optionsForFile = (bytes: number, { max_inline_tokens }: Request): DetectOptions => ({
  max_inline_tokens: Math.min(max_inline_tokens, Math.floor(bytes / 30)),
  max_response_tokens: 0,
  tokens: undefined,
  keep_lines: false,
});

/** A text that is not the upload itself, so that no record may point into it. */
function openText(text: Buffer, options: DetectOptions, { detect }: Opening): Opened {
  const found = detect(text, options);
  const tables = found.tables.map(({ records, ...table }) => ({
    ...table,
    records: "starts" in records ? recordsAt({ bytes: text, path: "" }, records) : records,
  }));
  return { ...found, tables, text };
}

async function openBinary(bytes: Buffer, { unpacking, depth }: Opening): Promise<Opened> {
  const type = await typeOfFile(bytes);
  const contents = await readBinary(bytes, type, unpacking).catch((error: SpoolError) => {
    // Refuse an unreadable upload, which its sender still has. Keep an unreadable attachment, to be saved.
    if (depth === 0) throw error;
    return { tables: [], text: Buffer.alloc(0), notes: [error.message], rest: undefined };
  });
  const { tables = [], rest = {}, notes = [], text = Buffer.alloc(0) } = contents ?? {};
  const file = { bytes, extension: type.ext };
  if (tables.length > 0) {
    const attached = tables.map((table) => ({ ...table, file }));
    return { tables: attached, rest, notes, text, untrusted: isUntrusted(text), isProse: false };
  }
  const note = [
    ...notes,
    `A file of type ${type.mime} and ${bytes.length} bytes, which can be saved as "original".`,
  ].join(" ");
  const records = [JSON.stringify({ type: type.mime, bytes: bytes.length })];
  const table = { path: "results", shape: "file", records, doubts: [{ note }], file };
  return {
    tables: [table],
    rest,
    notes: [],
    text: Buffer.from(`${note}\n`),
    untrusted: false,
    isProse: false,
  };
}

async function openFile(bytes: Buffer, charset: string | undefined, opening: Opening): Promise<Opened> {
  const { text, notes = [] } = textOfFile(bytes, charset) ?? {};
  if (!text?.length) return openBinary(bytes, opening);
  const options = optionsForFile(text.length, opening.request);
  const opened = (await openCarried(text, options, opening)) ?? openText(text, options, opening);
  const file = { bytes };
  const tables = opened.tables.map((table) => ({ file, ...table }));
  return { ...opened, tables, notes: [...notes, ...opened.notes] };
}

/** The text around the files, with a mark such as `[file 1: 5120 bytes]` in the place of each. */
function withMarks(text: Buffer, files: EncodedFile[], distinct: EncodedFile[]): Buffer {
  const pieces = files.flatMap(({ start, bytes }, index) => {
    const number = distinct.findIndex((other) => other.bytes.equals(bytes)) + 1;
    return [
      text.subarray(files[index - 1]?.end ?? 0, start),
      Buffer.from(`[file ${number}: ${bytes.length} bytes]`),
    ];
  });
  return Buffer.concat([...pieces, text.subarray(files.at(-1)?.end)]);
}

function openRest(marked: Buffer, options: DetectOptions, opening: Opening): Opened {
  if (marked.length > SMALL_REST_BYTES)
    return openText(marked, { ...options, blocks: undefined, tokens: undefined, keep_lines: false }, opening);
  const text = marked.toString().trim();
  const nothing = { tables: [], notes: [], untrusted: isUntrusted(marked), isProse: false };
  if (/^\[file [^\]]*\]$/.test(text)) return { ...nothing, rest: {}, text: Buffer.alloc(0) };
  const value = parseIfContainer(text) as JsonValue;
  return { ...nothing, rest: value === text ? { text } : value, text: Buffer.from(`${text}\n`) };
}

const isEmpty = (rest: JsonValue): boolean => JSON.stringify(rest) === "{}";

/** Undefined if the text carries no files. */
async function openCarried(
  text: Buffer,
  options: DetectOptions,
  opening: Opening,
): Promise<Opened | undefined> {
  const files = opening.depth < MAX_DEPTH ? encodedFiles(text) : [];
  if (files.length === 0 || files.length > MAX_FILES) return undefined;
  // A result often has the same file in a block and in its structured content.
  const distinct = files.filter((file) => files.find(({ bytes }) => bytes.equals(file.bytes)) === file);
  const around = openRest(withMarks(text, files, distinct), options, opening);
  const all = { ...around, tables: [] as FoundTable[], notes: [...around.notes] };
  const texts = [around.text];
  const rests: [string, JsonValue][] = [];
  const unique = uniqueNames();
  for (const [index, { bytes, charset, name }] of distinct.entries()) {
    const opened = await openFile(bytes, charset, { ...opening, depth: opening.depth + 1 });
    const label = unique(name || `file ${index + 1}`);
    const isOnly = distinct.length === 1;
    const pathOf = (path: string): string =>
      path === "results" ? label : isOnly ? path : `${label}/${path}`;
    all.tables.push(...opened.tables.map((table) => ({ ...table, path: pathOf(table.path) })));
    all.notes.push(...opened.notes.map((note) => (isOnly ? note : `${label}: ${note}`)));
    all.untrusted ||= opened.untrusted;
    all.isProse = isOnly && opened.isProse;
    if (!isEmpty(opened.rest)) rests.push([label, opened.rest]);
    texts.push(Buffer.from(around.text.length > 0 ? `\n[file ${index + 1}]\n` : ""), opened.text);
  }
  all.tables.push(...around.tables);
  if (rests.length > 0)
    all.rest = { ...(!isEmpty(around.rest) && { result: around.rest }), ...Object.fromEntries(rests) };
  return { ...all, text: Buffer.concat(texts) };
}

/** Undefined for an upload that is plain text in UTF-8, or whose files are not wanted. */
export async function openFiles(
  upload: Buffer,
  request: Request,
  detect: Detect,
): Promise<Detection | undefined> {
  const opening = { request, detect, unpacking: new Unpacking(), depth: 0 };
  const readable = ({ text, ...found }: Opened): Detection => ({
    ...found,
    tables: found.tables.map((table) => ({ ...table, text })),
  });
  const isFile = request.format === "file";
  const isBinary = (): boolean => !isUtf8(upload) || (isFile && upload.subarray(0, 8192).includes(0));
  if (isDocument(upload) ? isFile || isBinary() : isFile && isBinary())
    return readable(await openFile(upload, undefined, opening));

  // The sender may show this result as it is, base64 and all, so its files stay closed.
  if (request.tables_only || request.shown_whole) return undefined;
  const opened = await openCarried(
    upload,
    isFile ? optionsForFile(upload.length, request) : request,
    opening,
  );
  if (!opened || isFile || !request.keep_lines) return opened && readable(opened);
  // The tables with the base64 are kept too, as programs written for earlier releases read it from them.
  const { tables, ...found } = readable(opened);
  const kept = detect(upload, request).tables;
  const withShape = (isText: boolean): FoundTable[] =>
    kept.filter(({ shape }) => (shape === "text") === isText);
  return {
    ...found,
    tables: [...withShape(false), ...tables.filter(({ file }) => file), ...withShape(true)],
  };
}
