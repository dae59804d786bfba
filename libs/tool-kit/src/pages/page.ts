import type { JsonValue, PageLayout } from "@spindl/contracts";
import { edgesOf, type Field, fieldsOf, proseFields } from "./fields.js";

/** With more prose than this, a table must be most of the text to be the page's records. */
export const BRIEF_CHARS = 600;

const BLANK = /^[\s\p{P}\p{S}]*$/u;
const NONE =
  /\b(no|zero|0)\b.{0,40}\b(found|results?|records|items|match\w*|more|available|data|entries|rows)\b|\bfound (0|no)\b/i;

/** What the adapter needs to know of one reply of a paged tool. */
export interface Page {
  text: string;
  /** Absent where the adapter cannot tell them. */
  records?: JsonValue[];
  layout?: PageLayout;
  /** The JSON that holds or accompanies the records. */
  envelopes: JsonValue[];
  fields: Field[];
  /** What the server may have said in words. */
  prose: string;
}

/** What is known of a page before it is read. */
export interface Expected {
  /** That of the pages so far. */
  layout?: PageLayout;
  /** Where the config says that the records are. */
  path?: string[];
  /** How many records were asked for. */
  size?: number;
  /** The page is a piece of a text. */
  isText?: boolean;
}

export const bytesBefore = (text: string, at: number): number => Buffer.byteLength(text.slice(0, at));

/** A page without its records. `path` leads to them in an envelope. */
export function pageOf(text: string, prose: string, envelopes: JsonValue[] = [], path?: string[]): Page {
  const edges = edgesOf(prose);
  const fields = [...envelopes.flatMap((envelope) => fieldsOf(envelope, path)), ...proseFields(edges)];
  return { text, envelopes, fields, prose: edges };
}

/** Nothing, or one line such as "No orders found." */
export function saysNone(text: string): boolean {
  return text.length <= BRIEF_CHARS && (BLANK.test(text) || (!text.trim().includes("\n") && NONE.test(text)));
}
