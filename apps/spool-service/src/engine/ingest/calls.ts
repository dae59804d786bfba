// The results of one call for each row of a statement, as one table whose records have their row under `_args`.
import {
  groupBy,
  type JsonObject,
  parseJson,
  parseOrNothing,
  SpoolError,
  stringifyJson,
} from "@spindl/contracts";
import { NARROWER } from "@spindl/contracts/paging-names";
import type { Doubt } from "../../detect/detection.js";
import { Outline } from "../../detect/json/outline.js";
import { isContainer, skipSpace } from "../../detect/json/scan.js";
import { BRIEF_BYTES, countOf, type PartTable, textsOf } from "../../detect/parts/part.js";
import { partReader } from "../../detect/parts/part-reader.js";
import type { Ingested, ResultFiles } from "../tasks.js";
import { appendedBatches } from "./batches.js";
import { NotOneTable, partTables, RUN_BYTES } from "./part-tables.js";
import { whyPartial } from "./partial.js";
import { type StoredPart, UploadedParts } from "./uploaded-parts.js";
import { writeResult } from "./write-result.js";

const MAX_DOUBTS = 20;
const QUOTED_ARGS_CHARS = 120;
const OUR_KEYS = ["_args", "_error"];
const WORDS_LEFT_OUT = "Some results have words around their records, which are only in the original text.";

/** What one call gave, or one page of that where the tool pages. */
interface Piece extends Pick<PartTable, "cells" | "doubts"> {
  /** Each record's JSON. */
  records: string[];
}

type Placed = Piece & { args: string; isError?: boolean };

const asText = (bytes: Buffer): Piece => ({ records: [JSON.stringify({ text: bytes.toString() })] });

function pieceOf(bytes: Buffer, table: PartTable, prose: string): Piece {
  const doubts = [...(table.doubts ?? []), ...(prose.trim() ? [{ note: WORDS_LEFT_OUT }] : [])];
  return { records: textsOf(bytes, table), cells: table.cells, doubts };
}

/** A JSON array gives its elements, and an object is one record, whatever arrays it holds. */
function jsonPiece(bytes: Buffer): Piece | undefined {
  const start = skipSpace(bytes, 0);
  if (!isContainer(bytes[start]) || parseOrNothing(bytes.toString()) === undefined) return undefined;
  const value = new Outline(bytes, start);
  if (value.isObject) return { records: [bytes.toString("utf8", start, value.end)] };
  return { records: textsOf(bytes, { records: value.members }) };
}

/** A table counts only where nothing but a few words stands around it. Otherwise the text says more. */
function resultPiece(bytes: Buffer): Piece {
  const json = jsonPiece(bytes);
  if (json) return json;
  const { table, envelopes, prose } = partReader()(bytes, {});
  if (!table || table.shape === "text" || table.isInterrupted) return asText(bytes);
  const isAlone = envelopes.every((envelope) => stringifyJson(envelope) === "{}");
  const isQuoted = table.shape === "jsonl" && countOf(table) === 1;
  const isBrief = prose.length <= Math.max(BRIEF_BYTES, bytes.length / 10);
  return isAlone && isBrief && !isQuoted ? pieceOf(bytes, table, prose) : asText(bytes);
}

const isMisfit = (error: unknown): boolean =>
  error instanceof NotOneTable || error instanceof SyntaxError || error instanceof SpoolError;

function piecesOf(file: UploadedParts, parts: StoredPart[]): Piece[] {
  try {
    if (parts[0]?.role !== "page") return parts.map((part) => resultPiece(file.read(part)));
    const pages = partTables(file, parts);
    return Array.from(pages, ({ text, table }) => pieceOf(text, table, ""));
  } catch (error) {
    if (!isMisfit(error)) throw error;
    return parts.map((part) => asText(file.read(part)));
  }
}

/** Each call's parts: its arguments, then what it gave. */
function callsIn({ parts }: UploadedParts): StoredPart[][] {
  const starts = parts.flatMap(({ role }, at) => (role === "args" ? [at] : []));
  if (starts[0] !== 0)
    throw new SpoolError("VALIDATION_ERROR", "An upload of calls must begin with arguments.");
  return starts.map((start, at) => parts.slice(start, starts[at + 1]));
}

function withArgs({ args, isError }: Placed, record: string): string {
  if (record[0] !== "{") return `{"_args":${args},"value":${record}}`;
  let members = record.slice(1);
  // A result's own `_error` must not pass for a failed call, nor its `_args` for ours.
  if (!isError && /"_(args|error)"/.test(record)) {
    const own = Object.entries(parseJson(record) as JsonObject);
    const renamed = own.map(([key, value]) => [OUR_KEYS.includes(key) ? `${key}~2` : key, value]);
    members = stringifyJson(Object.fromEntries(renamed)).slice(1);
  }
  return `{"_args":${args}${/^\s*\}/.test(members) ? "" : ","}${members}`;
}

/** Rows of text have no types, so the pieces that share a header get them together. */
function* recordsOf(run: Placed[], addDoubts: (doubts: Doubt[]) => void): Iterable<string> {
  const withCells = run.filter(({ cells }) => cells);
  for (const alike of groupBy(withCells, ({ cells }) => JSON.stringify(cells?.names)).values()) {
    const typed = alike[0]?.cells?.typed(alike.flatMap(({ cells }) => [...(cells?.rows ?? [])]));
    const records = [...(typed?.records ?? [])].reverse();
    for (const piece of alike) piece.records = piece.records.map(() => records.pop() as string);
    addDoubts(typed?.doubts ?? []);
  }
  for (const piece of run) {
    addDoubts(piece.doubts ?? []);
    for (const record of piece.records) yield withArgs(piece, record);
  }
}

/** Which of the results say that they are not all. A tool's pages were judged as they were fetched. */
function partialCalls(file: UploadedParts, calls: StoredPart[][]): string | undefined {
  const cut = calls.flatMap(([args, result]) => {
    const reason = args && result && !result.role && whyPartial(file.read(result).toString());
    return reason
      ? `${file.read(args).toString().slice(0, QUOTED_ARGS_CHARS).toWellFormed()}: ${reason}`
      : [];
  });
  return (
    cut[0] &&
    `${cut.length} of the ${calls.length} calls gave only part of their result, such as ${cut[0]}. ${NARROWER}`
  );
}

export function ingestCalls(files: ResultFiles, sampleSize: number): Ingested {
  const file = new UploadedParts(files.source);
  const doubts: Doubt[] = [];
  function addDoubts(more: Doubt[]): void {
    for (const doubt of more)
      if (doubts.length < MAX_DOUBTS && doubts.every(({ note }) => note !== doubt.note)) doubts.push(doubt);
  }

  function store(read: typeof piecesOf): Ingested {
    const calls = callsIn(file);
    let empty = 0;
    function* records(): Iterable<string> {
      let run: Placed[] = [];
      let from = 0;
      for (const [head, ...rest] of calls as [StoredPart, ...StoredPart[]][]) {
        const args = file.read(head).toString();
        const results = rest.filter(({ role }) => role !== "error");
        const pieces: Placed[] = read(file, results).map((piece) => ({ ...piece, args }));
        for (const part of rest.filter(({ role }) => role === "error"))
          pieces.push({
            args,
            isError: true,
            records: [JSON.stringify({ _error: file.read(part).toString() })],
          });
        if (pieces.every((piece) => piece.records.length === 0)) empty++;
        run.push(...pieces);
        if (head.offset - from < RUN_BYTES) continue;
        yield* recordsOf(run, addDoubts);
        [run, from] = [[], head.offset];
      }
      yield* recordsOf(run, addDoubts);
    }
    const tables = writeResult(
      files,
      [{ path: "results", shape: "calls", doubts, batches: (source) => appendedBatches(source, records()) }],
      { sampleSize, originalBytes: () => file.textBytes },
    );
    const failed = file.parts.filter(({ role }) => role === "error").length;
    const unseen =
      empty > 0 ? [`${empty} of the ${calls.length} calls gave no records, and so have no row.`] : [];
    return {
      tables,
      response_data: {},
      notes: [...unseen, ...(tables[0]?.notes ?? [])],
      untrusted: file.isUntrusted,
      partial: [file.index.partial, partialCalls(file, calls)].filter(Boolean).join(" ") || undefined,
      calls: { made: calls.length, failed },
    };
  }

  try {
    addDoubts(file.index.doubts.map((note) => ({ note })));
    return store(piecesOf);
  } catch (error) {
    // The calls have been made, so records that are too deep or too wide must not cost their results.
    const limit = error instanceof SpoolError && error.details.limit;
    if (!(error instanceof SyntaxError) && limit !== "nesting" && limit !== "columns") throw error;
    addDoubts([{ note: `The results are kept as text. ${(error as Error).message}` }]);
    return store((_, parts) => parts.map((part) => asText(file.read(part))));
  } finally {
    file.close();
  }
}
