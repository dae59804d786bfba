import { createHash } from "node:crypto";
import { type JsonValue, parseIfContainer } from "@spindl/contracts";
import { idKeyOf } from "@spindl/contracts/paging-names";
import { type Page, recordAt } from "./page.js";
import { valueAt } from "./paths.js";

/** A cursor may differ where the page does not. */
const CURSOR_LINE = /^.{0,200}(cursor|token)\b.{0,2000}$/gim;
const CURSOR_MEMBER = /"cursor": ?"[^"]*"/gi;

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
function contentOf(page: Page): string {
  const { text, records } = page;
  if (!records) {
    const bare = text.replace(CURSOR_LINE, "");
    return bare.length > text.length / 2 ? bare : text;
  }
  const [firstId, lastId] = [idOf(recordAt(page, 0)), idOf(recordAt(page, -1))];
  return (firstId === lastId ? records : [records[0], lastId, records.length])
    .join()
    .replace(CURSOR_MEMBER, "");
}

/** Remembers enough of a call's pages to tell what comes twice. */
export class Repeats {
  readonly #pages = new Set<string>();
  #previous = new Set<string>();

  /** `page` if all of it came before, or else the positions of the records that the page before had too. */
  in(page: Page): "page" | number[] {
    if (page.records?.length === 0) return [];
    const digest = createHash("sha256").update(contentOf(page)).digest("base64");
    if (this.#pages.has(digest)) return "page";
    this.#pages.add(digest);
    const { records = [] } = page;
    const previous = this.#previous;
    this.#previous = new Set(records);
    if (!records.some((record) => previous.has(record)) || !haveOwnIds(records)) return [];
    return records.flatMap((record, position) => (previous.has(record) ? [position] : []));
  }
}
