// The members that lie around a table's records, in data or in words.
import { type Field, isJsonObject, type JsonValue } from "@spindl/contracts";
import { plainName, REPLY } from "@spindl/contracts/paging-names";
import { standsOnce } from "./notices.js";

const MAX_DEPTH = 8;
/** Objects that describe the reply. Another's `total` may be a price. */
const ABOUT_THE_REPLY =
  /meta|pag|info|link|cursor|truncat|^(next.*|results?|response|data|summary|stats|total|warnings|notes|messages)$/;
/** Objects that tell of the source's other pages or of a quota, or repeat the request. */
const ABOUT_ELSEWHERE =
  /^(prev|previous|first|last|self|request|params|parameters|arguments)(page)?$|ratelimit|quota/;
const PROSE_FIELD =
  /(?:^|[[(,.|] ?)[ *_`"]{0,4}([a-z][a-z_ ]{0,20}?)[*_`"]{0,3} ?[:=][ *`]{0,4}(true|false|yes|no|\d[\d,]*)(?![\w]|\.\d)/gim;

/** A table's path as keys: `statements[0].rows~2` is `statements.0.rows`. A bare array has no name in its envelope. */
export const dottedPath = (path: string): string =>
  path
    .replace(/~\d+$|^results(?=\[)/g, "")
    .replace(/\[(\d+)\]/g, ".$1")
    .replace(/^\./, "");

/** Whether an object is another list's, as `labels: { nodes, pageInfo }` is beside a list of issues. */
function hasOwnRecords(holder: JsonValue, isAboutTheReply: boolean): boolean {
  return Object.entries(isJsonObject(holder) ? holder : {}).some(
    ([key, value]) =>
      Array.isArray(value) &&
      (REPLY.records.includes(plainName(key)) || (!isAboutTheReply && isJsonObject(value[0]))),
  );
}

/** What a list says of the reply: its sentences, and the address in `{ "rel": "next", "href": "…" }`. */
function listed(list: JsonValue[]): [string, JsonValue][] {
  return list.flatMap((item): [string, JsonValue][] => {
    if (!isJsonObject(item)) return typeof item === "string" ? [["note", item]] : [];
    if ((item.rel ?? item.relation) === "next") return [["next", item.href ?? item.url ?? null]];
    return typeof item.message === "string" && Object.keys(item).length <= 3 ? [["note", item.message]] : [];
  });
}

/**
 * The members of an envelope, outermost first. `records` is the dotted path of its table, and `others` are those of
 * the objects that hold other tables. No list of records is entered.
 */
export function fieldsOf(root: JsonValue, records = "", others?: Set<string>): Field[] {
  const fields: Field[] = [];
  const above = records.split(".").length - 1;
  const holders = [{ value: root, prefix: "", depth: 0, distance: above }];
  for (const { value: holder, prefix, depth, distance } of holders) {
    const leadsToRecords = records.startsWith(prefix) && /^\d/.test(records.slice(prefix.length));
    const isList = Array.isArray(holder) && !leadsToRecords;
    if (!(isJsonObject(holder) || Array.isArray(holder)) || depth > MAX_DEPTH) continue;
    for (const [key, value] of isList ? listed(holder) : Object.entries(holder)) {
      // The members of XML come as dotted keys.
      const [name, path] = [plainName(key.slice(key.lastIndexOf(".") + 1)), prefix + key];
      fields.push({ path, name, value, distance });
      if (typeof value !== "object" || value === null) continue;
      const inner = { value, prefix: `${path}.`, depth: depth + 1 };
      const isAbout = ABOUT_THE_REPLY.test(name);
      if (`${records}.`.startsWith(inner.prefix))
        holders.push({ ...inner, distance: Math.max(0, distance - 1) });
      else if (ABOUT_ELSEWHERE.test(name) || others?.has(path) || hasOwnRecords(value, isAbout)) continue;
      else if (isAbout) holders.push({ ...inner, distance });
      else if (!Array.isArray(value)) holders.push({ ...inner, distance: Infinity });
    }
  }
  return fields;
}

/** Such as `Has more: true`. A name that stands twice in `text` belongs to the records, as does an indented one. */
export function proseFields(lines: string[], text: Buffer): Field[] {
  const found = lines.flatMap((line) => (/^\s\s|[,;{]$/.test(line) ? [] : [...line.matchAll(PROSE_FIELD)]));
  return found.flatMap(([whole, name = "", said = ""]) => {
    const label = whole.slice(whole.indexOf(name), -said.length);
    const value = /^\d/.test(said) ? Number(said.replaceAll(",", "")) : /^(true|yes)$/i.test(said);
    return standsOnce(label, text) ? { path: name, name: plainName(name), value, distance: 0 } : [];
  });
}
