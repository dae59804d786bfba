// The whole result of a statement, as a new spool or as a file.
import { closeSync, openSync, writeFileSync } from "node:fs";
import type { FileFormat } from "@spindl/contracts";
import { checkLimit, type JsonValue, stringifyJson } from "@spindl/contracts";
import type { Doubt } from "../../detect/detection.js";
import { recordWriter } from "../../detect/search.js";
import { checkRoom } from "../../failures.js";
import { csvLine, FORMATS } from "../export/formats.js";
import { sheetRow } from "../export/sheet.js";
import { appendedBatches } from "../ingest/batches.js";
import { writeResult } from "../ingest/write-result.js";
import type { DraftFiles, Ingested } from "../tasks.js";
import { asJson } from "./answer-values.js";
import type { OpenSelect } from "./open-select.js";

const WRITE_CHARS = 256 * 1024;

function* allRows({ rows, convert, origins }: OpenSelect): Iterable<JsonValue[]> {
  for (const row of rows(0)) yield convert(row).map((value, index) => asJson(value, origins[index]));
}

function jsonWriter(columns: string[]): (row: JsonValue[]) => string {
  const write = recordWriter(columns);
  return (row) => write(row.map((value) => stringifyJson(value)));
}

export function saveAsSpool(select: OpenSelect, files: DraftFiles, sampleSize: number): Ingested {
  const write = jsonWriter(select.columns);
  const doubts: Doubt[] = [];
  function* records(): Iterable<string> {
    for (const row of allRows(select)) yield write(row);
    // Only now are all notes known. A table's doubts are stored after its rows.
    doubts.push(...select.notes.map((note) => ({ note })));
  }
  const tables = writeResult(
    files,
    [{ path: "results", shape: "sql", doubts, batches: (source) => appendedBatches(source, records()) }],
    { sampleSize, isOriginal: true },
  );
  return { tables, response_data: {}, notes: tables[0]?.notes ?? [], untrusted: false };
}

/** Gives the number of rows. */
export function saveAsFile(select: OpenSelect, { source, room }: DraftFiles, format: FileFormat): number {
  const { head, between, tail } = FORMATS[format];
  const json = jsonWriter(select.columns);
  const jsonl = (row: JsonValue[]): string => `${json(row)}\n`;
  const xlsx = (row: JsonValue[]): string => sheetRow(row, rows, select.origins);
  const write = { csv: csvLine, json, jsonl, xlsx }[format];
  const fd = openSync(source, "w", 0o600);
  let [rows, written] = [0, 0];
  let text = head(select.columns);
  function flush(): void {
    written += Buffer.byteLength(text);
    checkLimit("stream_bytes", written);
    checkRoom(written, room);
    writeFileSync(fd, text);
    text = "";
  }
  try {
    for (const row of allRows(select)) {
      text += (rows++ > 0 ? between : "") + write(row);
      if (text.length >= WRITE_CHARS) flush();
    }
    text += tail;
    flush();
    return rows;
  } finally {
    closeSync(fd);
  }
}
