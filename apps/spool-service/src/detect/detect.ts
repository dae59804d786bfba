import { isUtf8 } from "node:buffer";
import type { Detection, DetectOptions } from "./detection.js";
import { jsonValues, malformed } from "./json/json-values.js";
import { type Found, partOf, type Recogniser, type Search, type Source } from "./search.js";
import { amidProse } from "./text/amid-prose.js";
import { csv } from "./text/csv.js";
import { lines } from "./text/lines.js";
import { markdownTable } from "./text/markdown-table.js";
import { pythonLiteral } from "./text/python-literal.js";
import { isUntrusted } from "./text/untrusted.js";
import { yaml } from "./text/yaml.js";

/** The first that knows the shape decides. */
const RECOGNISERS: Recogniser[] = [pythonLiteral, jsonValues, markdownTable, amidProse, yaml, csv];

const BYTES_PER_TOKEN = 3;
const MIN_TEXT_BYTES = 4096;
/** Text within JSON within prose, and so on. */
const MAX_LAYERS = 5;

function withoutByteOrderMark(source: Source): Source {
  const { bytes, path } = source;
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return partOf(source, 3, bytes.length);
  const order =
    bytes[0] === 0xff && bytes[1] === 0xfe ? "le" : bytes[0] === 0xfe && bytes[1] === 0xff && "be";
  return order ? { bytes: Buffer.from(new TextDecoder(`utf-16${order}`).decode(bytes)), path } : source;
}

function encodingNotes({ bytes }: Source): string[] {
  const head = bytes.subarray(0, 64 * 1024);
  if (head.includes(0)) return ["The text holds NUL bytes: it is binary, or UTF-16 that was read as UTF-8."];
  if (isUtf8(bytes) && !head.includes("\ufffd")) return [];
  return ["Some characters show as \ufffd: the text was not saved as UTF-8."];
}

function createSearch(options: DetectOptions, tableBytes: number, textBytes: number): Search {
  const { array_paths: named, max_inline_items: maxItems = Number.POSITIVE_INFINITY } = options;
  let layers = 0;
  const search: Search = {
    tableBytes,
    textBytes,
    doubts: new Set(),
    isLong: (path, length) => length > maxItems && (!named?.length || named.includes(path)),
    isNamed: (path) => named?.some((name) => name === path || name.startsWith(`${path}.`)) ?? false,
    within(marked) {
      if (layers >= MAX_LAYERS) return undefined;
      const source = withoutByteOrderMark(marked);
      layers++;
      try {
        for (const recognise of RECOGNISERS) {
          const found = recognise(source, search);
          if (found) return found.tables.length > 0 ? found : undefined;
        }
      } catch (error) {
        if (error instanceof SyntaxError) search.doubts.add(malformed(error));
        // A pattern can run out of stack on millions of repeats, which must not cost the result.
        else if (error instanceof RangeError)
          search.doubts.add("This is too intricate to search for tables, so it is kept as text.");
        else throw error;
      } finally {
        layers--;
      }
      return undefined;
    },
  };
  return search;
}

const restBytes = (total: number, found: Found | undefined): number =>
  (found?.tables ?? []).reduce((left, table) => left - table.bytes, total);

function finish(source: Source, { tables, rest = {}, notes = [] }: Found): Detection {
  return {
    tables: tables.toSorted((a, b) => b.bytes - a.bytes),
    rest,
    notes: [...new Set([...notes, ...encodingNotes(source)])],
    untrusted: isUntrusted(source.bytes),
  };
}

/** The whole result as one table of lines. */
export function detectText(bytes: Buffer, notes: string[] = []): Detection {
  const source = withoutByteOrderMark({ bytes, offset: 0, path: "" });
  return finish(source, { ...lines(source), notes });
}

/** Finds the large tables in a result. What is large but not surely a table becomes lines of text. */
export function detect(bytes: Buffer, options: DetectOptions): Detection {
  const source = withoutByteOrderMark({ bytes, offset: 0, path: "" });
  const total = source.bytes.length;
  const bytesPerToken = options.tokens ? total / options.tokens : BYTES_PER_TOKEN;
  const tableBytes = options.max_inline_tokens * bytesPerToken;
  const replyBytes = options.max_response_tokens * bytesPerToken;
  const textBytes = Math.max(replyBytes, MIN_TEXT_BYTES);

  let search = createSearch(options, tableBytes, textBytes);
  let found = search.within(source);
  if (restBytes(total, found) > replyBytes && tableBytes > 0 && search.doubts.size === 0) {
    // Tables that are small one by one can be too large together.
    search = createSearch(options, tableBytes / 10, textBytes);
    const smaller = search.within(source);
    if (restBytes(total, smaller) < restBytes(total, found) / 2) found = smaller;
  }

  const notes = [...(found?.notes ?? []), ...search.doubts];
  if (!found) return total >= replyBytes ? detectText(bytes, notes) : finish(source, { tables: [] });
  const mostlyText = restBytes(total, found) > Math.max(textBytes, total / 2);
  return finish(source, {
    ...found,
    tables: [...found.tables, ...(mostlyText ? lines(source).tables : [])],
    notes,
  });
}
