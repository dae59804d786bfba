// Whether a table of an ordinary result is only part of the answer.
import type { createRequest, Parsed } from "@spindl/contracts";
import { countsOtherThings, NARROWER, RECOUNT_BYTES } from "@spindl/contracts/paging-names";
import type { Detection, FoundTable } from "../../detect/detection.js";
import { textsOf } from "../../detect/parts/part.js";
import { createPartReader } from "../../detect/parts/part-reader.js";
import { aroundIn } from "../../detect/parts/text-part.js";
import { dottedPath } from "../../detect/signs/fields.js";
import { signsAround } from "../../detect/signs/signs.js";
import type { IngestedTable } from "../tasks.js";

/** A result with more tables is a document. Each of the smaller ones would cost another look at it. */
const MAX_TABLES = 50;
/** The advice where the sender does not tell how to get its source's next page. */
const NEXT_PAGE = "Ask for the next page if the source takes one, or else in narrower parts.";

const shortOf = (count: number, total: number): string =>
  `it has ${count} of the ${total} records that it states`;

const holderOf = ({ path }: FoundTable): string => dottedPath(path).replace(/\.?[^.]*$/, "");

/** Why one result among many, which is no table of its own, is not all. */
export function whyPartial(text: string): string | undefined {
  const { records, signs } = createPartReader()(text, {});
  const { cut, more, isLast, next, portion, total = 0 } = signs;
  const isShort = records && records.length < total && !countsOtherThings(total, records);
  const mayGoOn = records && !isLast && records.length !== total;
  return (
    cut ??
    more ??
    (isShort ? shortOf(records.length, total) : undefined) ??
    (mayGoOn ? next : undefined) ??
    portion
  );
}

/** Lets the derived records of a small result be read a second time, to see what its total counts. */
export function keepRecords({ tables }: Detection, bytes: Buffer): void {
  for (const table of bytes.length > RECOUNT_BYTES ? [] : tables)
    if (!table.lines && !("starts" in table.records)) table.records = [...table.records];
}

/** The written tables, each with its `partial` sentence if it needs one. */
export function withPartial(
  written: IngestedTable[],
  { tables, rest, isProse }: Detection,
  bytes: Buffer,
  { limit, advice, beside = {}, is_later_page }: Parsed<typeof createRequest>["call"] = {},
): IngestedTable[] {
  const counts = written.map(({ total_records }) => total_records);
  const { envelopes, prose } = aroundIn(rest);
  const withRecords = tables.filter(({ lines }) => !lines);
  const others = new Set(withRecords.length > 1 ? withRecords.map(holderOf) : []);

  /** A total beside several lists is the largest one's, unless it counts another or all of them. */
  function fallsShort(table: FoundTable, total: number, smallLists: number[]): boolean {
    const neighbours = withRecords.filter((other) => holderOf(other) === holderOf(table));
    const lists = [...neighbours.map((other) => counts[tables.indexOf(other)] ?? 0), ...smallLists];
    const sum = lists.reduce((all, length) => all + length, 0);
    if (neighbours[0] !== table || total <= (lists[0] ?? 0) || [...lists, sum].includes(total)) return false;
    if (bytes.length > RECOUNT_BYTES) return true;
    const { records } = table;
    return !countsOtherThings(
      total,
      textsOf(bytes, { records: "starts" in records ? records : [...records] }),
    );
  }

  function sentence(table: FoundTable, count = 0): string | undefined {
    const { fields, signs } = signsAround({
      envelopes: [...envelopes, beside],
      prose,
      text: table.lines ?? table.text ?? bytes,
      shape: table.shape,
      path: dottedPath(table.path),
      others,
      count: table.lines ? undefined : count,
    });
    const { more, isLast, cut, portion, next, total = 0, pageNumber = Infinity, totalPages = 0 } = signs;
    const smallLists = fields.flatMap(({ value, distance }) =>
      Array.isArray(value) && distance === 0 ? value.length : [],
    );
    const isShort = !is_later_page && !isProse && fallsShort(table, total, smallLists);
    const mayGoOn = !isLast && total !== count;
    const pageOfMany = !isProse && pageNumber < totalPages && `it is page ${pageNumber} of ${totalPages}`;
    const onward = more || (mayGoOn && next) || pageOfMany;
    const reason = cut || onward || (!is_later_page && portion);
    const isFull = count === limit?.value;
    const step =
      isFull && !limit.is_largest
        ? `Ask with a larger ${limit.name}, or in narrower parts.`
        : (advice ?? (onward ? NEXT_PAGE : NARROWER));

    const reasons = [reason, isShort && shortOf(count, total)].filter(Boolean);
    if (reasons.length > 0)
      return `The source gave only part of this result: ${reasons.join(", and ")}. ${step}`;
    return isFull && mayGoOn
      ? `There may be more: it has the ${count} records that ${limit.name} allows. ${step}`
      : undefined;
  }

  const sentences = tables.slice(0, MAX_TABLES).map((table, at) => sentence(table, counts[at]));
  // Lines that are kept beside a table are the same data.
  return written.map((table, at) => {
    const partial = (tables[at]?.lines?.length === bytes.length ? sentences[0] : undefined) ?? sentences[at];
    return partial ? { ...table, partial } : table;
  });
}
