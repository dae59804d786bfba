import type { Fields } from "../calls/client-call.js";
import { type Item, LISTS } from "../resources-and-prompts/provider.js";
import { isRefusal } from "./http-errors.js";

export const ALL_LISTS = { ...LISTS, tools: { method: "tools/list", id: "name" } } as const;
const MAX_PAGES = 10_000;

/** All entries of an MCP list such as `tools/list`, each once, following `nextCursor`. */
export async function listPages(
  name: keyof typeof ALL_LISTS,
  request: (method: string, params: Fields) => Promise<Fields>,
): Promise<Item[]> {
  const { method, id } = ALL_LISTS[name];
  const items = new Map<string, Item>();
  const cursors = new Set<unknown>();
  let cursor: unknown;
  for (let pages = 0; pages < MAX_PAGES; pages++) {
    const page = await request(method, cursor === undefined ? {} : { cursor }).catch((error: unknown) => {
      // An empty cursor is a cursor, but some servers mean "no more" by it, and refuse it when it comes back.
      if (cursor === "" && isRefusal(error)) return {} as Fields;
      throw error;
    });
    const before = items.size;
    for (const item of Array.isArray(page[name]) ? page[name] : []) {
      if (typeof item?.[id] === "string" && !items.has(item[id])) items.set(item[id], item);
    }
    cursor = page.nextCursor;
    const ended = typeof cursor !== "string" && !cursor;
    const goesInCircles = cursors.has(cursor) && items.size === before;
    if (ended || goesInCircles) return [...items.values()];
    cursors.add(cursor);
  }
  throw new Error(`its list of ${name} did not end within ${MAX_PAGES} pages`);
}
