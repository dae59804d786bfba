import Papa from "papaparse";
import { type Found, type Recogniser, type Source, tablePath } from "../search.js";
import { totalNotes, typedRecords } from "./cell-types.js";
import { findHeader } from "./csv-header.js";

const DELIMITERS = ["\t", ";", ","];
const SAMPLE_BYTES = 256 * 1024;
const SAMPLE_ROWS = 200;
const CHUNK_CHARS = 1024 * 1024;
const MAX_FOOTER_ROWS = 3;

const decode = (bytes: Buffer): string => bytes.toString().replace(/\r\n?/g, "\n");

const isEmpty = (row: string[]): boolean => row.every((cell) => !cell.trim());

class NotATable extends Error {}

/** The rows that are not empty, parsed a chunk at a time. */
function* parseRows(text: string, delimiter: string): Generator<string[]> {
  for (let at = 0, size = CHUNK_CHARS; at < text.length; ) {
    const steps: Papa.ParseStepResult<string[]>[] = [];
    Papa.parse<string[]>(text.slice(at, at + size), {
      delimiter,
      newline: "\n",
      step: (step) => steps.push(step),
    });
    const isLast = at + size >= text.length;
    if (!isLast) steps.pop();
    for (const { data, errors } of steps) {
      if (errors[0])
        throw new NotATable(
          `${errors[0].message.toLowerCase()} after ${JSON.stringify(data[0]?.slice(0, 40))}`,
        );
      if (!isEmpty(data)) yield data;
    }
    if (isLast) return;
    if (steps.length === 0) size *= 2;
    at += steps.at(-1)?.meta.cursor ?? 0;
  }
}

function readTable({ bytes, path }: Source, delimiter: string, sample: string[][], headerAt: number): Found {
  const text = decode(bytes);
  const header = sample[headerAt] as string[];
  const data = sample.slice(headerAt + 1);
  // Spreadsheets pad rows with empty cells.
  const width =
    header.findLastIndex((name, index) => name.trim() || data.some((row) => row[index]?.trim())) + 1;
  const names = header.slice(0, width).map((name, index) => name.trim() || `column_${index + 1}`);
  const padded = header.slice(1, width).every((name) => name !== name.trim());

  let footer: string[][] = [];
  let repeats = 0;
  function* rows(): Iterable<string[]> {
    footer = [];
    repeats = 0;
    let number = 0;
    for (const row of parseRows(text, delimiter)) {
      if (number++ <= headerAt) continue;
      const fits = row.length >= width && isEmpty(row.slice(width));
      if (!fits) footer.push(row);
      const [odd] = footer;
      if (odd && (fits || odd.length > width / 2 || footer.length > MAX_FOOTER_ROWS)) {
        const place = number - footer.length + (fits ? 0 : 1);
        throw new NotATable(`row ${place} has ${odd.length} cells where the header has ${width}`);
      }
      if (row[0] === header[0] && row.join() === header.join()) repeats++;
      else if (fits) yield padded ? row.map((cell) => cell.trim()) : row;
    }
  }

  const { records, doubts } = typedRecords(names, rows, delimiter === ";");
  const notes: string[] = [];
  if (repeats > 0) notes.push(`The header is repeated ${repeats} times; those rows are not records.`);
  const last = [
    ...parseRows(text.slice(text.trimEnd().lastIndexOf("\n") + 1).replaceAll('"', ""), delimiter),
  ][0];
  if (footer.length === 0) notes.push(...totalNotes(last?.[0]));
  const prose = [...sample.slice(0, headerAt), ...footer]
    .map((row) => row.filter(Boolean).join(delimiter))
    .join("\n");
  const shape = delimiter === "\t" ? "tsv" : "csv";
  return {
    tables: [{ path: tablePath(path), shape, bytes: bytes.length, records, doubts }],
    rest: prose ? { text: prose } : undefined,
    notes,
  };
}

/** Values separated by commas, semicolons or tabs, under a header. */
export const csv: Recogniser = (source, search) => {
  if (source.bytes.length <= search.tableBytes) return undefined;
  const head = decode(source.bytes.subarray(0, SAMPLE_BYTES));
  const candidates = DELIMITERS.flatMap((delimiter) => {
    const { data } = Papa.parse<string[]>(head, { delimiter, newline: "\n", preview: SAMPLE_ROWS });
    const sample = data.filter((row) => !isEmpty(row));
    const headerAt = findHeader(sample);
    return headerAt === undefined ? [] : [{ delimiter, sample, headerAt }];
  });
  // A stray tab or semicolon in a cell makes a narrower header than the real delimiter does.
  const width = ({ sample, headerAt }: (typeof candidates)[number]): number => sample[headerAt]?.length ?? 0;
  const [best] = candidates.sort((a, b) => width(b) - width(a));
  try {
    return best && readTable(source, best.delimiter, best.sample, best.headerAt);
  } catch (error) {
    if (!(error instanceof NotATable)) throw error;
    search.doubts.add(`This looks like CSV, but ${error.message}, so it is kept as text.`);
    return undefined;
  }
};
