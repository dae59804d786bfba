import { isUtf8 } from "node:buffer";
import { partOf, type Source } from "../search.js";

const LINE_FEED = 10;
const RETURN = 13;
const REPLACEMENT = "\xef\xbf\xbd";
/** Stands for a byte that was lost. UTF-8 never has it. */
const LOST = "\xff";

/** Which byte of each pair is mostly NUL, as in UTF-16 of Latin text. */
function orderByNuls(bytes: Buffer): "le" | "be" | undefined {
  const head = bytes.subarray(0, 400);
  const nuls = (parity: number): number => head.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [nuls(0), nuls(1)];
  if (Math.max(even, odd) < head.length * 0.3 || Math.min(even, odd) > head.length * 0.02) return undefined;
  return odd > even ? "le" : "be";
}

/** UTF-16 without its mark, or after something read it as UTF-8 and replaced the bytes that made no sense. */
function recoverUtf16(bytes: Buffer): Buffer | undefined {
  if (!bytes.subarray(0, 16).includes(0)) return undefined;
  const isMisread = isUtf8(bytes);
  const raw = isMisread
    ? Buffer.from(bytes.toString("latin1").replaceAll(REPLACEMENT, LOST), "latin1")
    : bytes;
  const order = orderByNuls(raw);
  if (!order) return undefined;
  const decoded = new TextDecoder(`utf-16${order}`).decode(raw).replace(/^\uffff/, "");
  const isLost = (code: number): boolean => code >> 8 === 0xff || (code & 0xff) === 0xff;
  const text = isMisread
    ? decoded.replace(/[\xff-\uffff]/g, (char) => (isLost(char.charCodeAt(0)) ? "\ufffd" : char))
    : decoded;
  // U+0A00 is a line feed with its bytes swapped: a sign that a lost byte has put all later pairs out of step.
  return text.includes("\u0a00") || text.includes("\0") ? undefined : Buffer.from(text);
}

/** The source as UTF-8, without a byte-order mark. */
export function decoded(source: Source): Source {
  const { bytes, path } = source;
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return partOf(source, 3, bytes.length);
  const order =
    bytes[0] === 0xff && bytes[1] === 0xfe ? "le" : bytes[0] === 0xfe && bytes[1] === 0xff && "be";
  const text = order ? Buffer.from(new TextDecoder(`utf-16${order}`).decode(bytes)) : recoverUtf16(bytes);
  return text ? { bytes: text, path } : source;
}

/** Old Mac programs end lines with a carriage return alone. */
export function withLineFeeds(source: Source): Source {
  const { bytes, path } = source;
  if (!bytes.subarray(0, 4096).includes(RETURN) || bytes.includes(LINE_FEED)) return source;
  return { bytes: Buffer.from(bytes.toString("latin1").replaceAll("\r", "\n"), "latin1"), path };
}

/** A text may hold the replacement character on purpose. In a misread one it stands in words, for most accents. */
function wasMisread(head: Buffer): boolean {
  if (!head.includes("\ufffd")) return false;
  const text = head.toString();
  const count = (pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  return /\w\ufffd|\ufffd[\w\ufffd]/.test(text) && count(/\ufffd/g) > count(/[\x80-\ufffc]/g);
}

export function encodingNotes({ bytes }: Source): string[] {
  const head = bytes.subarray(0, 64 * 1024);
  if (head.includes(0)) return ["The text holds NUL bytes: it is binary, or UTF-16 that was read as UTF-8."];
  if (isUtf8(bytes) && !wasMisread(head)) return [];
  return ["Some characters show as \ufffd: the text was not saved as UTF-8."];
}
