import { hash } from "node:crypto";
import { type JsonValue, parseIfContainer } from "@spindl/contracts";
import { idKeyOf } from "@spindl/contracts/paging-names";
import { type Page, recordAt } from "./page.js";
import { valueAt } from "./paths.js";

/** A cursor may differ where the page does not. */
const CURSOR_LINE = /^.{0,200}(cursor|token)\b.{0,2000}$/gim;
const CURSOR_MEMBER = /"cursor": ?"[^"]*"/gi;
/** So many different records do not come again in their order by chance. */
const SURE_OVERLAP = 3;
/** So short a text is cheaper to keep than to digest. */
const SHORT_CHARS = 256;

function idOf(record: JsonValue | undefined): string | undefined {
  const key = idKeyOf(record);
  return key && String(valueAt(record, [key]));
}

/** Without an id of its own, a record that is equal to another may still be a different one. */
function haveOwnIds(records: string[]): boolean {
  const ids = new Set(records.map((record) => idOf(parseIfContainer(record))));
  return ids.size === records.length && !ids.has(undefined);
}

/** What tells a page from any other. */
function contentOf(page: Page, firstId: string | undefined): string {
  const { text, records } = page;
  if (!records) {
    const bare = text.replace(CURSOR_LINE, "");
    return bare.length > text.length / 2 ? bare : text;
  }
  const lastId = idOf(recordAt(page, -1));
  return (firstId === lastId ? records : [records[0], lastId, records.length])
    .join()
    .replace(CURSOR_MEMBER, "");
}

/** Remembers enough of a call's pages to tell what comes twice. */
export class Repeats {
  readonly #pages = new Set<string>();
  #previous: string[] = [];
  #hasOverlapped = false;
  /** How many records without an id may have come twice. They are kept. */
  unsure = 0;

  /** `page` if all of it came before, or else the positions of the records that the page before had too. `mayOverlap` is set after a short page of an offset. */
  in(page: Page, mayOverlap: boolean): "page" | number[] {
    if (page.records?.length === 0) return [];
    const firstId = idOf(recordAt(page, 0));
    const content = contentOf(page, firstId);
    const digest = content.length > SHORT_CHARS ? hash("sha256", content, "base64") : content;
    if (this.#pages.has(digest)) return "page";
    this.#pages.add(digest);
    const { records = [] } = page;
    const previous = this.#previous;
    this.#previous = records;
    if (records.length === 0) return [];
    if (firstId !== undefined) {
      const known = new Set(previous);
      const positions = [...records.keys()].filter((position) => known.has(records[position] as string));
      if (positions.length === 0 || haveOwnIds(records)) return positions;
    }
    // Without ids, only a page that begins as the one before ended shows an overlap.
    const tail =
      mayOverlap || this.#hasOverlapped ? previous.slice(previous.indexOf(records[0] as string)) : [];
    if (tail.length === 0 || tail.some((record, at) => record !== records[at])) return [];
    this.#hasOverlapped ||= tail.length >= SURE_OVERLAP;
    if (this.#hasOverlapped && new Set(records).size === records.length) return [...tail.keys()];
    this.unsure += tail.length;
    return [];
  }
}
