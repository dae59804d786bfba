import { afterLeadIn, amidProse } from "./amid-prose.js";
import { type Block, searchBlocks } from "./blocks.js";
import type { Detection, DetectOptions } from "./detection.js";
import { files } from "./files.js";
import { soundLines } from "./json/json-repairs.js";
import { jsonValues, looksLikeJson, malformed } from "./json/json-values.js";
import { pythonLiteral } from "./json/python-literal.js";
import { skipSpace } from "./json/scan.js";
import { type Found, type Recogniser, type Search, type Source, withDoubt } from "./search.js";
import { aligned } from "./tables/aligned.js";
import { delimited, delimitedDocuments } from "./tables/delimited.js";
import { drawnTable } from "./tables/drawn-table.js";
import { htmlTable } from "./tables/html-table.js";
import { keyValues } from "./tables/key-values.js";
import { listing } from "./tables/listing.js";
import { xml } from "./tables/xml.js";
import { decoded, encodingNotes, withLineFeeds } from "./text/encoding.js";
import { lines, withLinesKept } from "./text/lines.js";
import { toon } from "./text/toon.js";
import { isUntrusted } from "./text/untrusted.js";
import { yaml } from "./text/yaml.js";

/** The first recogniser that knows the shape decides, so those that go by the strictest marks come first. */
const RECOGNISERS: Recogniser[] = [
  pythonLiteral,
  jsonValues,
  files,
  toon,
  htmlTable,
  xml,
  drawnTable,
  listing,
  delimitedDocuments,
  amidProse,
  yaml,
  keyValues,
  afterLeadIn,
  delimited,
  aligned,
];

const BYTES_PER_TOKEN = 3;
const MAX_SAMPLE_BYTES = 16 * 1024;
const MIN_TEXT_BYTES = 4096;
/** Text within JSON within prose, and so on. */
const MAX_LAYERS = 6;

function recognise(source: Source, search: Search): Found | undefined {
  try {
    for (const recogniser of RECOGNISERS) {
      const found = recogniser(source, search);
      if (found) return found.tables.length > 0 ? found : undefined;
    }
  } catch (error) {
    if (error instanceof SyntaxError) search.doubts.add(malformed(error));
    // A pattern can run out of stack on millions of repeats, which must not cost the result.
    else if (error instanceof RangeError)
      search.doubts.add("This is too intricate to search for tables, so it is kept as text.");
    else throw error;
  }
  return undefined;
}

function createSearch(options: DetectOptions, total: number, tableBytes: number, textBytes: number): Search {
  const { array_paths: named, max_inline_items: maxItems = Number.POSITIVE_INFINITY } = options;
  let layers = 0;
  const search: Search = {
    tableBytes,
    textBytes,
    keepsLines: options.keep_lines === true,
    doubts: new Set(),
    isLong: (path, length) => length > maxItems && (!named?.length || named.includes(path)),
    isNamed: (path) => named?.some((name) => name === path || name.startsWith(`${path}.`)) ?? false,
    within(marked) {
      if (layers >= MAX_LAYERS) return undefined;
      const source = withLineFeeds(decoded(marked));
      const size = source.bytes.length;
      const earlierDoubts = search.doubts.size;
      layers++;
      const found = recognise(source, search);
      layers--;
      // Drop the doubts about this part if a later recogniser read all of it, or if it is only a small sample.
      if (restBytes(size, found) <= 0 || size < Math.min(total / 2, MAX_SAMPLE_BYTES))
        for (const doubt of [...search.doubts].slice(earlierDoubts)) search.doubts.delete(doubt);
      return found;
    },
  };
  return search;
}

const restBytes = (total: number, found: Found | undefined): number =>
  (found?.tables ?? []).reduce((left, table) => left - table.bytes, total);

function finish(source: Source, { tables, rest = {}, notes = [] }: Found, isProse = false): Detection {
  const faults = encodingNotes(source);
  for (const note of faults) withDoubt({ tables: tables.filter(({ shape }) => shape !== "text") }, note);
  return {
    tables: tables.toSorted((a, b) => b.bytes - a.bytes),
    rest,
    notes: [...new Set([...notes, ...faults])],
    untrusted: isUntrusted(source.bytes),
    isProse,
  };
}

/** The whole result as one table of lines. */
export function detectText(bytes: Buffer, notes: string[] = []): Detection {
  const source = decoded({ bytes, offset: 0, path: "" });
  return finish(source, { ...lines(source), notes }, true);
}

/** For a result whose fault showed only when a record was parsed. In JSON Lines that costs one line. */
export function detectFaulty(bytes: Buffer, fault: SyntaxError): Detection {
  const source = decoded({ bytes, offset: 0, path: "" });
  const found = soundLines(source, 0);
  return found ? finish(source, found) : detectText(bytes, [malformed(fault)]);
}

/** Where the blocks stand, if their sizes add up to the upload's. */
function blocksOf(bytes: Buffer, { blocks = [] }: DetectOptions): Block[] | undefined {
  let start = 0;
  const placed = blocks.map(({ bytes: size, name }) => {
    const block = { start, end: start + size, name };
    start = block.end + 1;
    return block;
  });
  return placed.length > 1 && start === bytes.length + 1 ? placed : undefined;
}

function bytesOf(tokens: number, total: number, options: DetectOptions): number {
  return tokens * (options.tokens ? total / options.tokens : BYTES_PER_TOKEN);
}

/** How much text outside any table the sender can show as it is. */
export function showableBytes(total: number, options: DetectOptions): number {
  return options.tables_only ? Infinity : bytesOf(options.max_response_tokens, total, options);
}

/** Finds the large tables in a result. What is not surely a table is lines of text. */
export function detect(bytes: Buffer, options: DetectOptions): Detection {
  const source = decoded({ bytes, offset: 0, path: "" });
  const total = source.bytes.length;
  const tableBytes = bytesOf(options.max_inline_tokens, total, options);
  const replyBytes = showableBytes(total, options);
  const textBytes = Math.max(replyBytes, MIN_TEXT_BYTES);

  const blocks = blocksOf(bytes, options);
  const searchAll = (search: Search): Found | undefined =>
    blocks ? searchBlocks({ bytes, offset: 0, path: "" }, blocks, search) : search.within(source);

  let search = createSearch(options, total, tableBytes, textBytes);
  let found = searchAll(search);
  if (restBytes(total, found) > replyBytes && tableBytes > 0 && search.doubts.size === 0) {
    // Tables that are small one by one can be too large together.
    search = createSearch(options, total, tableBytes / 10, textBytes);
    const smaller = searchAll(search);
    if (restBytes(total, smaller) < restBytes(total, found) / 2) found = smaller;
  }

  const notes = [...(found?.notes ?? []), ...search.doubts];
  if (!found) return detectText(bytes, notes);
  const rest = restBytes(total, found);
  const isProse = rest > total / 2 && !looksLikeJson(source.bytes, skipSpace(source.bytes, 0));
  if (rest > Math.max(textBytes, total / 2))
    found = { ...found, tables: [...found.tables, ...lines(source).tables] };
  else if (total >= replyBytes) found = withLinesKept(found, source, search);
  return finish(source, { ...found, notes }, isProse);
}
