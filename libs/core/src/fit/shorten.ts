import { isJsonObject, type JsonObject, type JsonValue, stringifyJson } from "@spindl/contracts";
import { namesItsObject } from "./rank-columns.js";

/** About the length of the mark that a cut leaves. Cutting less would make a value longer. */
const MARK_CHARS = 16;
const SHORT_CHARS = 64;

function splitsPair(text: string, at: number): boolean {
  return (text.codePointAt(at - 1) ?? 0) > 0xffff;
}

/** The beginning of a text, never ending in half of a surrogate pair. */
export function cutText(text: string, chars: number): string {
  return text.slice(0, splitsPair(text, chars) ? chars - 1 : chars);
}

export function shortenText(text: string, chars: number): string {
  if (text.length <= chars + MARK_CHARS) return text;
  const kept = cutText(text, chars);
  return `${kept}…[+${text.length - kept.length} chars]`;
}

/** Keeps both ends, as the cause of a failure often stands last. */
export function shortenMiddle(text: string, chars: number): string {
  if (text.length <= chars + MARK_CHARS) return text;
  const from = text.length - Math.floor(chars / 2);
  const tail = text.slice(splitsPair(text, from) ? from + 1 : from);
  return shortenText(text.slice(0, text.length - tail.length), Math.ceil(chars / 2)) + tail;
}

/** Fitting tries many lengths on the same values, so each array or object is written once. */
const written = new WeakMap<object, string>();

export function cellText(value: JsonValue): string {
  if (typeof value !== "object" || value === null) return String(value);
  const text = written.get(value) ?? stringifyJson(value);
  written.set(value, text);
  return text;
}

function shrinkArray(array: JsonValue[], chars: number): JsonValue {
  const kept: JsonValue[] = [];
  for (let room = chars; room > MARK_CHARS && kept.length < array.length; ) {
    const element = shrink(array[kept.length] as JsonValue, room - 2);
    room -= cellText(element).length + 1;
    kept.push(element);
  }
  if (kept.length < array.length) return [...kept, `…[+${array.length - kept.length} items]`];
  return kept.every((element, index) => element === array[index]) ? array : kept;
}

/** A name or title, and short members such as totals and cursors, stay. Long ones share the room that is left. */
function shrinkObject(object: JsonObject, chars: number): JsonValue {
  const members = Object.entries(object);
  const inTurn = members
    .map(([key, member]) => {
      const size = key.length + cellText(member).length;
      return { key, member, turn: size < SHORT_CHARS && namesItsObject(key) ? 0 : size };
    })
    .sort((a, b) => a.turn - b.turn);
  const kept = new Map<string, JsonValue>();
  let room = chars;
  for (const [index, { key, member }] of inTurn.entries()) {
    if (room <= key.length) break;
    const share = Math.max(room / (members.length - index), Math.min(room, SHORT_CHARS));
    const shrunk = shrink(member, Math.max(0, Math.floor(share) - key.length - 2));
    room -= key.length + cellText(shrunk).length + 4;
    kept.set(key, shrunk);
  }
  if (members.every(([key, member]) => kept.get(key) === member)) return object;
  const shown = members.flatMap(([key]) => (kept.has(key) ? [[key, kept.get(key)]] : []));
  const missing = members.length - kept.size;
  return Object.fromEntries(missing > 0 ? [...shown, ["…", `[+${missing} keys]`]] : shown);
}

/** A value in about `chars` characters, with its outline kept and each cut marked. An uncut one is the same value. */
export function shrink(value: JsonValue, chars: number): JsonValue {
  if (typeof value === "number" || cellText(value).length <= chars + MARK_CHARS) return value;
  if (Array.isArray(value)) return shrinkArray(value, chars);
  return isJsonObject(value) ? shrinkObject(value, chars) : shortenText(cellText(value), chars);
}
