// An upload of the format `pages` is each page's text with a line break after it, and then its index as one
// line of JSON. The index comes last because only the last page tells whether the answer is whole.
import * as z from "zod";

const count = z.number().int().min(0);
const sentence = z.string().min(1).max(4000);

/** Where the sender saw a page's records. Positions are in bytes, from the page's start. */
const pageLayout = z.discriminatedUnion("kind", [
  /** An array, found by following `path` from the JSON value at `start`. */
  z.strictObject({ kind: z.literal("array"), start: count, path: z.array(z.string()) }),
  /** JSON values in a row, one for each record. */
  z.strictObject({ kind: z.literal("values"), start: count, end: count }),
  /** A header at `start`, and rows of text from `body` to `end`. */
  z.strictObject({ kind: z.literal("rows"), start: count, body: count, end: count }),
]);

const pageEntry = z.strictObject({
  bytes: count,
  /** How many records the sender counted, if it could. */
  records: count.optional(),
  /** Without it, the service looks for the page's table. */
  layout: pageLayout.optional(),
  /** The records that the page before had too, counted from 0. They are left out. */
  repeats: z.array(count).optional(),
});

export const pageIndex = z.strictObject({
  pages: z.array(pageEntry).min(1),
  /** The pages are pieces of one text, so a table in one of them is not the answer. */
  isText: z.boolean().default(false),
  /** Why the pages are only part of the answer, and how to get the rest. */
  partial: sentence.optional(),
  /** How many records the source said that there are, where the sender could not count them. */
  total: count.optional(),
  /** How far the sender moved an offset for each page, where it could not count the records. */
  step: count.optional(),
  /** What every answer should repeat. */
  doubts: z.array(sentence).max(20).default([]),
});

export type PageLayout = z.output<typeof pageLayout>;
export type PageEntry = z.output<typeof pageEntry>;
export type PageIndex = z.output<typeof pageIndex>;
