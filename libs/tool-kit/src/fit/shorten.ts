import { isJsonObject, type JsonValue, stringifyJson } from "@spindl/contracts";

/** About the length of the mark that a cut leaves. Cutting less would make a value longer. */
const MARK_CHARS = 16;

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

/** The same value if it is short, else the beginning of its text. */
export function shortenCell(value: JsonValue, chars: number): JsonValue {
  if (typeof value === "number") return value;
  const text = cellText(value);
  return text.length <= chars + MARK_CHARS ? value : shortenText(text, chars);
}

/**
 * A value in about `chars` characters with its outline kept. An object's short members, such as totals
 * and cursors, stay whole, and its long ones share the room that is left.
 */
export function shrink(value: JsonValue, chars: number): JsonValue {
  if (cellText(value).length <= chars + MARK_CHARS) return value;
  if (Array.isArray(value)) {
    const kept: JsonValue[] = [];
    for (let room = chars; room > MARK_CHARS && kept.length < value.length; ) {
      const element = shrink(value[kept.length] as JsonValue, room - 2);
      room -= cellText(element).length + 1;
      kept.push(element);
    }
    return kept.length < value.length ? [...kept, `…[+${value.length - kept.length} items]`] : kept;
  }
  if (!isJsonObject(value)) return shortenCell(value, chars);

  const members = Object.entries(value);
  const shortestFirst = members
    .map(([key, member]) => ({ key, member, size: key.length + cellText(member).length }))
    .sort((a, b) => a.size - b.size);
  const kept = new Map<string, JsonValue>();
  let room = chars;
  for (const [index, { key, member }] of shortestFirst.entries()) {
    if (room <= key.length) break;
    const share = Math.max(room / (members.length - index), Math.min(room, 4 * MARK_CHARS));
    const shrunk = shrink(member, Math.max(0, Math.floor(share) - key.length - 2));
    room -= key.length + cellText(shrunk).length + 4;
    kept.set(key, shrunk);
  }
  const shown = members.flatMap(([key]) => (kept.has(key) ? [[key, kept.get(key)]] : []));
  const missing = members.length - kept.size;
  return Object.fromEntries(missing > 0 ? [...shown, ["…", `[+${missing} keys]`]] : shown);
}
