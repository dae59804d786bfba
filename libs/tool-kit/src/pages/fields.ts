// What a reply says beside its records.
import { isJsonObject, type JsonValue } from "@spindl/contracts";
import { plainName } from "@spindl/contracts/paging-names";

const MAX_DEPTH = 6;
/** Objects that describe the reply. Another's `total` may be a price. */
const ABOUT_THE_REPLY = /meta|pag|info|link|cursor|^(next|results?|response|data|summary)$/;
/** Objects that tell of other pages, or repeat the request. */
const ABOUT_ELSEWHERE = /^(prev|previous|first|last|self|request|params|parameters|arguments)$/;
const PROSE_EDGE_CHARS = 1500;
const PROSE_FIELD =
  /(?:^|[(,.|] ?)[ *_`"]{0,4}([a-z][a-z_ ]{0,20}?)[*_`"]{0,3} ?[:=][ *`]{0,4}(true|false|yes|no|\d[\d,]*)(?![\w]|\.\d)/gim;

export interface Field {
  key: string;
  /** Its plain name. */
  name: string;
  value: JsonValue;
  /** It stands beside the records, above them, or in an object that describes the reply. */
  isNear: boolean;
}

/** The members of a value at any depth, outermost first. Arrays are not entered, except on the way to the records. */
export function fieldsOf(root: JsonValue, recordsPath: string[] = []): Field[] {
  const fields: Field[] = [];
  const holders = [{ value: root, depth: 0, onPath: true, isNear: true }];
  for (const { value: holder, depth, onPath, isNear } of holders) {
    const leadsOn = Array.isArray(holder) && onPath && depth < recordsPath.length;
    if (!(isJsonObject(holder) || leadsOn) || depth > MAX_DEPTH) continue;
    for (const [key, value] of Object.entries(holder)) {
      const name = plainName(key);
      fields.push({ key, name, value, isNear });
      const follows = onPath && key === recordsPath[depth];
      if (typeof value !== "object" || (!follows && ABOUT_ELSEWHERE.test(name))) continue;
      const staysNear = follows || (isNear && ABOUT_THE_REPLY.test(name));
      holders.push({ value, depth: depth + 1, onPath: follows, isNear: staysNear });
    }
  }
  return fields;
}

/** A server speaks at the beginning or the end of a text. The middle is data. */
export function edgesOf(text: string): string {
  if (text.length <= 2 * PROSE_EDGE_CHARS) return text;
  return `${text.slice(0, PROSE_EDGE_CHARS)}\n${text.slice(-PROSE_EDGE_CHARS)}`;
}

/** Such as `Has more: true`. A name that stands twice belongs to the records. */
export function proseFields(prose: string): Field[] {
  const fields = Array.from(prose.matchAll(PROSE_FIELD), ([, name = "", text = ""]): Field => {
    const value = /^\d/.test(text) ? Number(text.replaceAll(",", "")) : /^(true|yes)$/i.test(text);
    return { key: name, name: plainName(name), value, isNear: true };
  });
  return fields.filter(({ name }) => fields.filter((other) => other.name === name).length === 1);
}

/** The fields with one of these names, in the order of the names. */
export function fieldsNamed(fields: Field[], names: string[]): Field[] {
  return fields
    .filter(({ name }) => names.includes(name))
    .sort((one, other) => names.indexOf(one.name) - names.indexOf(other.name));
}
