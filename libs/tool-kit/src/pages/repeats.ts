import { createHash } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { type JsonObject, type JsonValue, stringifyJson } from "@spindl/contracts";
import { idKeyOf } from "./find-records.js";
import type { Page } from "./page.js";

/** A cursor in prose may differ where the page does not. */
const CURSOR_LINE = /^.{0,200}(cursor|token)\b.{0,2000}$/gim;

/** Empty unless each record has an id of its own. */
function recordsById(records: JsonValue[] = []): Map<string, JsonValue> {
  const key = idKeyOf(records[0]);
  if (key === undefined) return new Map();
  const byId = new Map(records.map((record) => [String((record as JsonObject | null)?.[key]), record]));
  return byId.size === records.length ? byId : new Map();
}

function contentOf({ text, records }: Page, ids: string[]): string {
  if (!records) {
    const bare = text.replace(CURSOR_LINE, "");
    return bare.length > text.length / 2 ? bare : text;
  }
  if (ids.length > 0) return stringifyJson(records[0]) + ids.join();
  return stringifyJson(records).replace(/"cursor":"[^"]*"/gi, "");
}

/** Remembers enough of a call's pages to tell what comes twice. */
export class Repeats {
  readonly #pages = new Set<string>();
  #previous = new Map<string, JsonValue>();

  /** `page` if all of it came before, or else the positions of the records that the page before had too. */
  in(page: Page): "page" | number[] {
    if (page.records?.length === 0) return [];
    const byId = recordsById(page.records);
    const ids = [...byId.keys()];
    const digest = createHash("sha256").update(contentOf(page, ids)).digest("base64");
    if (this.#pages.has(digest)) return "page";
    this.#pages.add(digest);
    const previous = this.#previous;
    this.#previous = byId;
    const positions: number[] = [];
    ids.forEach((id, position) => {
      if (previous.has(id) && isDeepStrictEqual(previous.get(id), byId.get(id))) positions.push(position);
    });
    return positions;
  }
}
