// A block of `Key: value` lines for each record, as servers write them for a model to read.

import { shareOf } from "../grid/grid.js";
import { boundedProse, headLines, type Recogniser, rowDoubt, tablePath } from "../search.js";
import { MIN_RECORDS, RARE } from "../thresholds.js";
import { type Fields, fieldRecords } from "./field-table.js";

/** What this share of the blocks has is usual: corpus/tables/fields-under-headings. */
const USUAL = 0.7;
/** Between corpus/tables/fields-under-headings, which has much prose, and corpus/lines/source-rules.css. */
const MIN_FIELD_SHARE = 0.4;
const MAX_YAML_SHARE = 0.05; // Set by corpus/tables/yaml-broken-quote.
const PARTING_SHARE = 0.01; // So many other lines part the blocks: corpus/tables/fields-repeated-keys.
const MAX_BYTES = 64 * 1024 * 1024;
/** Also as a bullet, after a number, or with the key in bold. */
const FIELD =
  /^( {0,20}|\t{1,4})(?:[-*•] |\d{1,9}\. )?(?:\*\*)?(\p{L}[\p{L}\d_./#()' -]{0,39}?)(?:\*\*)? {0,40}:(?:\*\*)?(?:[ \t]|$)/u;
const SEPARATOR = /^[\s=*_─-]*$/;
/** A line that only numbers a record, such as `Record #3`, `--- 3 of 20 ---` or `*** 3. row ***`. */
const COUNTER = /^\W{0,40}(?:\p{L}+ #?)?(\d+)(?:\W{1,3}row| of \d+)?\W{0,200}$/u;
/** Logs and change logs begin their lines with these. */
const NO_KEY = /^(trace|debug|info|warn|warning|fatal|fix|feat|chore)$/i;
const CODE = /[;,{([]$|^\s*(class|def|import|export|interface|function) /;
const YAML_SYNTAX = /:( ["'|>&*[{]|$)/;

interface Block {
  fields: Fields;
  /** The lines between the block above and this one. */
  before: string[];
}

/** Headings in Markdown, highest first, and then a line in bold. */
const HEADINGS = [...[1, 2, 3, 4, 5, 6].map((level) => new RegExp(`^#{${level}} `)), /^\*\*.*\*\*\s*$/];

/** Gives a function that tells which of the lines before a block is its heading, if the blocks have headings. */
function headingFinder(blocks: Block[]): (before: string[]) => number {
  const marked = HEADINGS.map(
    (mark) => (before: string[]) => before.findLastIndex((line) => mark.test(line)),
  );
  const nearest = (before: string[]): number => {
    const at = before.findLastIndex((line) => !SEPARATOR.test(line));
    const line = before[at] ?? "";
    return at === before.length - 1 || line.startsWith("#") || COUNTER.test(line) ? at : -1;
  };
  const finders = [...marked, nearest];
  return finders.find((find) => shareOf(blocks, ({ before }) => find(before) >= 0) > USUAL) ?? (() => -1);
}

/** A block ends at an empty line or a heading, or where its first key comes again. Other keys may repeat in it. */
function blocksOf(lines: string[]): { blocks: Block[]; after: string[] } {
  const blocks: Block[] = [];
  const parts = (line: string): boolean => COUNTER.test(line) || !(FIELD.test(line) || /^\s+\S/.test(line));
  const areParted = shareOf(lines, parts) > PARTING_SHARE;
  let loose: string[] = [];
  let open: { fields: Fields; key: string; indent: number; isNesting: boolean } | undefined;
  for (const line of lines) {
    const [lead, spaces = "", key] = COUNTER.test(line) ? [] : (FIELD.exec(line) ?? []);
    if (open && line.search(/\S/) > open.indent && (key === undefined || open.isNesting)) {
      const value = open.fields.get(open.key);
      if (Array.isArray(value)) value.push(`${value.pop()}\n${line.trim()}`);
      else open.fields.set(open.key, value ? `${value}\n${line.trim()}` : line.trim());
    } else if (lead === undefined || key === undefined) {
      open = undefined;
      loose.push(line);
    } else {
      const [firstKey] = open?.fields.keys() ?? [];
      const begins = key === firstKey || (!areParted && key !== open?.key && open?.fields.has(key));
      const fields: Fields = open && !begins ? open.fields : new Map();
      if (fields !== open?.fields) blocks.push({ fields, before: loose });
      const value = line.slice(lead.length).trim();
      const earlier = fields.get(key);
      if (Array.isArray(earlier)) earlier.push(value);
      else fields.set(key, earlier === undefined ? value : [earlier, value]);
      open = { fields, key, indent: spaces.length, isNesting: value === "" };
      loose = [];
    }
  }
  return { blocks, after: loose };
}

/** The keys that most blocks have, if they are enough to make records of them. */
function usualKeys(blocks: Block[]): Set<string> | undefined {
  const counts = new Map<string, number>();
  for (const { fields } of blocks)
    for (const key of fields.keys()) counts.set(key, (counts.get(key) ?? 0) + 1);
  const usual = [...counts].filter(([, count]) => count >= blocks.length * USUAL).map(([key]) => key);
  const areRecords = usual.length > 1 && !usual.some((key) => NO_KEY.test(key));
  return areRecords ? new Set(usual) : undefined;
}

const proseOf = (lines: string[]): string[] => lines.filter((line) => !SEPARATOR.test(line));

const linesOf = ({ before, fields }: Block): string[] => [
  ...before,
  ...Array.from(fields, ([key, value]) => `${key}: ${value}`),
];

/** psql's expanded display has bars for colons, and MySQL's aligns its keys to the right. */
function asFields(lines: string[]): string[] {
  const top = lines.slice(0, 3).join("\n");
  if (top.includes("-[ RECORD "))
    return lines.map((line) =>
      line
        .replace(/^(-\[ RECORD \d+ \]).*/, "$1")
        .replace(/^ +\|/, " ")
        .replace(/^([^|]+)\|/, "$1:"),
    );
  return /^\*+ 1\. row \*/m.test(top) ? lines.map((line) => line.trimStart()) : lines;
}

export const keyValues: Recogniser = ({ bytes, path }, search) => {
  if (bytes.length <= search.tableBytes || bytes.length > MAX_BYTES) return undefined;
  const head = proseOf(asFields(headLines(bytes))).slice(0, 200);
  const share = (pattern: RegExp): number => shareOf(head, (line) => pattern.test(line));
  if (share(FIELD) < MIN_FIELD_SHARE || share(CODE) > RARE) return undefined;
  // YAML that could not be read must not be read by other rules.
  if (search.doubts.size > 0 && share(YAML_SYNTAX) > MAX_YAML_SHARE) return undefined;
  const { blocks, after } = blocksOf(asFields(bytes.toString().split(/\r?\n/)));
  const usual = usualKeys(blocks);
  if (!usual) return undefined;
  const [firstKey = ""] = usual;
  const isWhole = (fields: Fields): boolean =>
    [...fields.keys()].filter((key) => usual.has(key)).length > usual.size / 2;
  const isRecord = ({ fields }: Block): boolean => fields.has(firstKey) || isWhole(fields);
  const first = blocks.findIndex(isRecord);
  const last = blocks.findLastIndex(isRecord);
  const headingAt = headingFinder(blocks.filter(isRecord));

  const records: Fields[] = [];
  const prose = blocks.slice(0, first).flatMap(linesOf);
  let strays = 0;
  /** Lines that are no field belong to the record above them, or to that whose heading they follow. */
  function attach(lines: string[]): void {
    const above = records.at(-1);
    const text = proseOf(lines).map((line) => line.trim());
    if (!above) for (const line of text) prose.push(line);
    else if (text.length > 0)
      above.set("_text", `${above.has("_text") ? `${above.get("_text")}\n` : ""}${text.join("\n")}`);
  }
  for (const block of blocks.slice(first, last + 1)) {
    if (!isRecord(block)) {
      strays++;
      attach(linesOf(block));
      continue;
    }
    const at = headingAt(block.before);
    const [heading, ...below] = at < 0 ? [] : block.before.splice(at);
    attach(block.before);
    const isCounter = Number(COUNTER.exec(heading ?? "")?.[1]) === records.length + 1;
    const title = isCounter ? "" : heading?.replace(/^#+ |:$/g, "").trim();
    records.push(title ? new Map([["_heading", title], ...block.fields]) : block.fields);
    attach(below);
  }
  const typed = records.length >= MIN_RECORDS ? fieldRecords(records) : undefined;
  if (!typed) return undefined;
  const partial = records.flatMap((fields, index) => (isWhole(fields) ? [] : index + 1));
  if (partial.length > 0) typed.doubts?.push(rowDoubt(partial, "counted, but lacks many of the usual keys"));
  const note = `Not counted as records: ${strays} blocks with other keys, which are in _text.`;
  if (strays > 0) typed.doubts?.push({ note });
  const footer = [...blocks.slice(last + 1).flatMap(linesOf), ...after];
  const { text, notes } = boundedProse(Buffer.from(proseOf([...prose, ...footer]).join("\n")));
  const table = { path: tablePath(path), shape: "fields", bytes: bytes.length, ...typed };
  return { tables: [table], rest: text ? { text } : undefined, notes };
};
