// Several results become one table. Each is a *part*, such as one page of a paged tool.
// An upload of the format `pages` is each part's text with a line break after it, and then their index as one
// line of JSON. The index comes last because only the last part tells whether the answer is whole.
import * as z from "zod";
import type { JsonValue } from "./exact-json.js";

const count = z.number().int().min(0);
const sentence = z.string().min(1).max(4000);

/** Where a part's records are. Positions are in bytes, from the part's start. */
const partLayout = z.discriminatedUnion("kind", [
  /** An array, found by following `path` from the JSON value at `start`. */
  z.strictObject({ kind: z.literal("array"), start: count, path: z.array(z.string()) }),
  /** JSON values in a row, one for each record. */
  z.strictObject({ kind: z.literal("values"), start: count, end: count }),
  /** A header at `start`, and rows of text from `body` to `end`. */
  z.strictObject({ kind: z.literal("rows"), start: count, body: count, end: count }),
]);

const partEntry = z.strictObject({
  bytes: count,
  /** How many records the sender counted, if it could. A part with none is not read. */
  records: count.optional(),
  /** Without it, the service looks for the part's table. */
  layout: partLayout.optional(),
  /** The records that the part before had too, counted from 0. They are left out. */
  repeats: z.array(count).optional(),
  /** In the format `calls`, a call's parts are its `args` as JSON, a `page` for each result, then any `error`. */
  role: z.enum(["args", "page", "error"]).optional(),
});

export const partIndex = z.strictObject({
  pages: z.array(partEntry).min(1),
  /** The parts are pieces of one text, so a table in one of them is not the answer. */
  isText: z.boolean().default(false),
  /** The parts are runs of a file's lines, and are read together as that file. */
  isFile: z.boolean().optional(),
  /** Why the parts are not the whole answer, and how to get the rest. */
  partial: sentence.optional(),
  /** How many records the source said that there are. */
  total: count.optional(),
  /** How far the sender moved an offset for each part, where it could not count the records. */
  step: count.optional(),
  /** What every answer should repeat. */
  doubts: z.array(sentence).max(20).default([]),
});

export type PartLayout = z.output<typeof partLayout>;
export type PartEntry = z.output<typeof partEntry>;
export type PartIndex = z.output<typeof partIndex>;

/** What is known of a part before it is read. */
export interface PartHints {
  /** Where the records are in its JSON. */
  path?: string[];
  /** How many records were asked for. */
  size?: number;
  /** It is a piece of a text, and has no records. */
  isText?: boolean;
  /** What the result has beside its text, such as MCP's `nextCursor`. */
  beside?: JsonValue;
}

/** A member of what lies around some records, in data or in words. */
export interface Field {
  path: string;
  /** The last key of its path, as `plainName` gives it. */
  name: string;
  value: JsonValue;
  /** How many levels it stands above the records. Infinity in an object that describes something else. */
  distance: number;
}

/** What a result tells of the whole answer. Each string is a clause for a `partial` sentence. */
export interface Signs {
  /** Set if the result says that more follows, as with `has_more: true`. */
  more?: string;
  /** The result says that nothing follows. */
  isLast?: boolean;
  /** Set if the result says that it left something out, as with `truncated: true`. */
  cut?: string;
  /** Such as "Showing 20 of 90", which a tool's last page may say too. */
  portion?: string;
  /** Set if the result points to the tool's next page. */
  next?: string;
  /** A member that looks like a cursor, whatever its name. */
  token?: Field;
  total?: number;
  pageNumber?: number;
  totalPages?: number;
}

/** Some lines of a file, without the banner that told which they are. */
export interface FileLines {
  lines: string[];
  /** The number of the last of them, from 1. */
  last?: number;
  total?: number;
}

/** What the service's reader makes of one part. */
export interface PartReading {
  /** Each record's JSON. Absent where the part is not, for the most part, a table. */
  records?: string[];
  /** As a spool's `shape`. */
  shape?: string;
  layout?: PartLayout;
  /** Where the records are in its JSON, or would be. */
  path?: string[];
  /** The data around the records, without them, whatever format it came in. */
  envelopes: JsonValue[];
  /** The words around the records. */
  prose: string;
  /** The members of the envelopes and the prose, the nearest to the records first. */
  fields: Field[];
  signs: Signs;
  file?: FileLines;
}

/** Reads the parts of one table in order. The first that has records shows what the others look like. */
export type PartReader = (text: string, hints: PartHints) => PartReading;
