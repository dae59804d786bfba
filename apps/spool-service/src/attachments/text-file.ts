import { isUtf8 } from "node:buffer";
import { looksLikeText } from "@spindl/contracts/encoded-files";
import { decoded } from "../detect/text/encoding.js";

/** Without `stream`, some releases of Node read Windows-1252 as Latin-1, which has no € or curly quotes. */
const from = (charset: string, bytes: Buffer): Buffer =>
  Buffer.from(new TextDecoder(charset).decode(bytes, { stream: true }));

/** UTF-8 with a few broken bytes is still UTF-8. In other encodings, few bytes form its sequences by chance. */
function isMostlyUtf8(bytes: Buffer): boolean {
  const wide = bytes.toString("utf8", 0, 1024 * 1024).replace(/[\0-\x7f]+/g, "");
  return wide.replaceAll("\ufffd", "").length > wide.length / 2;
}

/** A file's text in UTF-8, with a note where its encoding is a guess. Undefined if it is no text. */
export function textOfFile(bytes: Buffer, charset?: string): { text: Buffer; notes: string[] } | undefined {
  const guessed = (name: string): string[] => [
    `The file does not name its encoding, and was read as ${name}.`,
  ];
  const text = decoded({ bytes, path: "" }).bytes;
  const isMarked = /^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/.test(bytes.toString("latin1", 0, 3));
  if (!looksLikeText(text)) return undefined;
  if (isMarked || text !== bytes) return { text, notes: isMarked ? [] : guessed("UTF-16") };
  if (isUtf8(bytes) || isMostlyUtf8(bytes)) return { text, notes: [] };
  try {
    if (charset && !/^utf-?8$/i.test(charset)) return { text: from(charset, bytes), notes: [] };
  } catch {
    // Node does not know that encoding.
  }
  return { text: from("windows-1252", bytes), notes: guessed("Windows-1252") };
}
