// Finds where JSON values begin and end, without building them. What lies inside a value is
// checked later, when it is read.
import { checkLimit, LIMITS } from "@spindl/contracts";
import type { Spans } from "../detection.js";

export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const COLON = 0x3a;
export const OPEN_ARRAY = 0x5b;
export const OPEN_OBJECT = 0x7b;
export const BACKSLASH = 0x5c;
const CLOSE_ARRAY = 0x5d;
export const CLOSE_OBJECT = 0x7d;

export const isContainer = (byte: number | undefined): boolean => byte === OPEN_ARRAY || byte === OPEN_OBJECT;

export const isSpace = (byte: number | undefined): boolean =>
  byte === 32 || byte === 10 || byte === 13 || byte === 9;

export function unexpected(bytes: Buffer, at: number): SyntaxError {
  if (at >= bytes.length) return new SyntaxError("it ends in the middle of a value");
  const [before, found] = [
    bytes.toString("utf8", Math.max(0, at - 30), at),
    bytes.toString("utf8", at, at + 12),
  ];
  return new SyntaxError(`unexpected ${JSON.stringify(found)} after ${JSON.stringify(before)}`);
}

export function skipSpace(bytes: Buffer, from: number): number {
  let at = from;
  while (at < bytes.length && isSpace(bytes[at])) at++;
  return at;
}

export function skipString(bytes: Buffer, from: number): number {
  const { length } = bytes;
  for (let at = from + 1; at < length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) return at + 1;
    if (byte === BACKSLASH) at++;
  }
  throw unexpected(bytes, length);
}

/** Outside a string, these begin `NaN` and `Infinity`. Failing early lets such JSON be repaired before it is stored. */
const beginsNonFinite = (byte: number | undefined): boolean => byte === 0x4e || byte === 0x49;

function skipContainer(bytes: Buffer, from: number, depth: number, lenient: boolean): number {
  const { length } = bytes;
  const deepest = LIMITS.nesting.max - depth;
  let open = 0;
  for (let at = from; at < length; at++) {
    const byte = bytes[at] as number;
    if (byte === QUOTE) {
      // skipString, written out, as this is the hottest loop of an ingest.
      for (at++; at < length; at++) {
        const inner = bytes[at];
        if (inner === QUOTE) break;
        if (inner === BACKSLASH) at++;
      }
    } else if ((byte | 0x20) === OPEN_OBJECT) {
      // Setting bit 0x20 turns square brackets into curly ones.
      if (++open > deepest) checkLimit("nesting", depth + open);
    } else if ((byte | 0x20) === CLOSE_OBJECT && --open === 0) return at + 1;
    else if (beginsNonFinite(byte) && !lenient) throw unexpected(bytes, at);
  }
  throw unexpected(bytes, length);
}

/** The end of the value that begins at `from`, inside `depth` containers. `lenient` passes over `NaN`. */
export function skipValue(bytes: Buffer, from: number, depth = 0, lenient = false): number {
  if (bytes[from] === QUOTE) return skipString(bytes, from);
  if (isContainer(bytes[from])) return skipContainer(bytes, from, depth, lenient);
  let at = from;
  for (; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === COMMA || byte === CLOSE_ARRAY || byte === CLOSE_OBJECT || isSpace(byte)) break;
    if (beginsNonFinite(byte) && !lenient) throw unexpected(bytes, at);
  }
  if (at === from) throw unexpected(bytes, at);
  return at;
}

/** The same JSON with no space between its tokens. Numbers keep their spelling. */
export function compact(bytes: Buffer): string {
  const kept = Buffer.allocUnsafe(bytes.length);
  let length = 0;
  for (let at = 0; at < bytes.length; ) {
    const end = bytes[at] === QUOTE ? skipString(bytes, at) : at + 1;
    if (isSpace(bytes[at])) at++;
    while (at < end) kept[length++] = bytes[at++] as number;
  }
  return kept.toString("utf8", 0, length);
}

/** Short arrays come from Node's pool, as memory of their own costs more than filling them. */
function uninitialised(length: number): Uint32Array {
  const { buffer, byteOffset } = Buffer.allocUnsafe(length * Uint32Array.BYTES_PER_ELEMENT);
  return new Uint32Array(buffer, byteOffset, length);
}

/** Collects spans outside the heap, as there may be millions. */
export class SpanList {
  length = 0;
  private starts = uninitialised(16);
  private ends = uninitialised(16);

  add(start: number, end: number): void {
    if (this.length === this.starts.length) this.grow();
    this.starts[this.length] = start;
    this.ends[this.length++] = end;
  }

  finish(): Spans {
    return { starts: this.starts.subarray(0, this.length), ends: this.ends.subarray(0, this.length) };
  }

  private grow(): void {
    checkLimit("records", this.length + 1);
    const doubled = (old: Uint32Array): Uint32Array => {
      const grown = uninitialised(Math.min(old.length * 2, LIMITS.records.max));
      grown.set(old);
      return grown;
    };
    this.starts = doubled(this.starts);
    this.ends = doubled(this.ends);
  }
}
