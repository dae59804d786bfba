// The named values on a log's line: logfmt's pairs, and what an access log tells of a request.

export type Field = [key: string, value: string];

const PAIR = /(?<!\S)([A-Za-z_@][\w.@/-]{0,99})=("[^"\\]*(?:\\.[^"\\]*)*"|\S*)/g;
/** The pattern needs stack for each escape, so a longer line is left as it is. */
export const PAIRED_CHARS = 1_000_000;

function unquoted(value: string): string {
  if (value.length < 2 || !value.startsWith('"') || !value.endsWith('"')) return value;
  if (!value.includes("\\")) return value.slice(1, -1);
  try {
    return JSON.parse(value);
  } catch {
    return value.slice(1, -1);
  }
}

/** Each `key=value` and `key="a value"`. */
export function pairsOf(text: string): Field[] {
  const pairs: Field[] = [];
  if (text.length > PAIRED_CHARS) return pairs;
  for (let found = PAIR.exec(text); found; found = PAIR.exec(text))
    pairs.push([found[1] as string, unquoted(found[2] as string)]);
  return pairs;
}

/** Such as `"GET /a HTTP/1.1" 200 512`. */
const REQUEST = /"([A-Z]{3,10}) (\S+) HTTP\/[\d.]+"(?: (\d{3})(?: (\d+))?)?/;
/** HAProxy puts the status and the size after its timers: ` 0/0/1/2/3 200 512 `. */
const AFTER_TIMERS = / (?:[+-]?\d+\/){4}[+-]?\d+ (\d{3}) \+?(\d+) /;

export interface HttpRequest {
  method: string;
  path: string;
  status?: string;
  bytes?: string;
}

export function requestOf(text: string): HttpRequest | undefined {
  const [, method, path, ...after] = REQUEST.exec(text) ?? [];
  if (!method || !path) return undefined;
  const [status, bytes] = after[0] ? after : (AFTER_TIMERS.exec(text)?.slice(1) ?? []);
  return { method, path, status, bytes };
}
