// Finds the files that a text carries in base64. The adapter and the service must agree on that.

/** One file. `start` and `end` are the place of its base64 in the text. */
export interface EncodedFile {
  start: number;
  end: number;
  bytes: Buffer;
  /** From a member beside it, such as `filename`. */
  name?: string;
  charset?: string;
  /** A workbook, a PDF or a resource's blob, which is worth opening however small a part of the text it is. */
  isAttachment: boolean;
}

/** Every result is searched, so in a long one only every 251st byte is looked at. A prime fits no line width. */
const STRIDE = 251;
/** No workbook or PDF is shorter. */
const MIN_CHARS = 300;
const BLOB = '"blob":"';
/** Ruby wraps base64 at 60 characters, PEM at 64 and MIME at 76. */
const MIN_LINE_CHARS = 60;
/** A shorter text is a value that a model may have to pass on, as a Kubernetes secret is. */
const MIN_TEXT_CHARS = 1000;
/** Bytes of no known kind may also be a signature or a key, and an RSA key of 4,096 bits has 3,168 characters. */
const MIN_UNKNOWN_CHARS = 4000;
const JUDGED_CHARS = 8000;
const CONTEXT_BYTES = 600;

const DIGITS = new Uint8Array(256);
for (let byte = 0; byte < 128; byte++) DIGITS[byte] = Number(/[\w+/=-]/.test(String.fromCharCode(byte)));

/** How JSON writers of PHP, .NET and Java spell `/`, `+` and `=`. */
const ESCAPED_DIGIT = /^\\(\/|u00(2[bf]|3d))/i;
const LINE_BREAK = /^(\r?\n|(\\r)?\\n)/;
/** A zip archive, a PDF, or an Office file that is old or encrypted. */
const DOCUMENT = /^(PK\cC\cD|\s*%PDF-|\xd0\xcf\cQ\xe0)/;
/** The first bytes of a PNG, JPEG, GIF, RIFF, Ogg, MP3, gzip or MP4 file. */
const MEDIA = /^(\x89PNG|\xff\xd8\xff|GIF8|RIFF|OggS|ID3|\c_\x8b|....ftyp)/s;
/** What stands before a value that a model must send back as it is, such as `"nextToken": "`. */
const OPAQUE = /(token|cursor|signature|key|secret|next|after|cert\w*|authority-data)\\?"?\s*[:=]\s*\\?"?$/i;
/** Such as `data:image/png;base64,`. */
const DATA_URL = /data:[\w.+/-]*(;[\w=.-]+)*;base64,$/;
const NAME = /"(?:file_?name|name|uri|path|title)"\s*:\s*"([^"\\]{1,500})"/i;

export const isDocument = (bytes: Buffer): boolean => DOCUMENT.test(bytes.toString("latin1", 0, 16));

/** Whether bytes are a text, in any encoding but UTF-16 without its mark. A tenth of random bytes are controls. */
export function looksLikeText(bytes: Buffer): boolean {
  const head = bytes.toString("latin1", 0, 8192);
  if (/^(\xff\xfe|\xfe\xff)/.test(head)) return true;
  return !isDocument(bytes) && head.replace(/[\t-\r\c[ -\xff]+/g, "").length <= head.length / 100;
}

/** The end of the base64 on one line, and its number of digits. */
function lineFrom(text: Buffer, start: number): [end: number, digits: number] {
  let [end, escapes] = [start, 0];
  for (;;) {
    while (DIGITS[text[end] ?? 0]) end++;
    const escaped = text[end] === 0x5c && ESCAPED_DIGIT.exec(text.toString("latin1", end, end + 6));
    if (!escaped) return [end, end - start - escapes];
    end += escaped[0].length;
    escapes += escaped[0].length - 1;
  }
}

/** Follows base64 through its lines, all but the last of which are equally long. */
function runFrom(text: Buffer, start: number): { end: number; isWrapped: boolean } {
  const [first, width] = lineFrom(text, start);
  let end = first;
  for (let digits = width; digits === width && width >= MIN_LINE_CHARS && text[end - 1] !== 0x3d; ) {
    const gap = LINE_BREAK.exec(text.toString("latin1", end, end + 4))?.[0].length ?? 0;
    const [next, count] = lineFrom(text, end + gap);
    const isWholeLine = next === text.length || /[\r\n"'\\<]/.test(text.toString("latin1", next, next + 1));
    if (gap === 0 || count === 0 || count > width || !isWholeLine) break;
    [end, digits] = [next, count];
  }
  return { end, isWrapped: end > first };
}

/** Where the base64 that a byte lies in may begin: after the last byte that no base64 or line break has. */
function earliestStart(text: Buffer, at: number, floor: number): number {
  const belongs = (byte = 0): boolean => DIGITS[byte] === 1 || byte === 0x5c || byte === 10 || byte === 13;
  let start = at;
  while (start > floor && belongs(text[start - 1])) start--;
  return start;
}

/** Node skips whatever is no digit, such as the backslash of `\/`. */
function decode(written: string): Buffer {
  const unescaped = (_: string, code?: string): string =>
    code ? String.fromCharCode(Number(`0x${code}`)) : "";
  return Buffer.from(written.replace(/\\(?:[rn]|u00(..))/g, unescaped), "base64");
}

function fileAt(text: Buffer, start: number, end: number, isWrapped: boolean): EncodedFile | undefined {
  const before = text.toString("utf8", Math.max(0, start - CONTEXT_BYTES), start);
  const after = text.toString("utf8", end, end + CONTEXT_BYTES);
  const written = text.toString("latin1", start, Math.min(end, start + JUDGED_CHARS));
  const head = decode(written);
  // MCP's `blob` has `uri` or `mimeType` nearby. In a Git server's result, `blob` holds a hash.
  const isResource = before.endsWith(BLOB) && /"(uri|mimeType)":/.test(before + after);
  const isAttachment = isResource || (isDocument(head) && written.length >= MIN_CHARS);
  if (!isAttachment && !DATA_URL.test(before)) {
    const standsAlone = /(^|["'>\n]|\\n|: )$/.test(before) && /^($|["'<\\\r\n])/.test(after);
    const isOpaque = OPAQUE.test(before.slice(-40)) || /-----\s*(\\r|\\n)*$/.test(before.slice(-12));
    // Hexadecimal and DNA are valid base64 too, but lack this mix of digits and letters of both cases.
    const isMixed = /[g-z]/.test(written) && /[G-Z]/.test(written) && /\d/.test(written);
    const isKnown = looksLikeText(head) || MEDIA.test(head.toString("latin1", 0, 16));
    const least = isKnown ? MIN_TEXT_CHARS : isWrapped ? Infinity : MIN_UNKNOWN_CHARS;
    if (!standsAlone || isOpaque || !isMixed || written.length < least) return undefined;
  }
  const bytes = end - start > JUDGED_CHARS ? decode(text.toString("latin1", start, end)) : head;
  const beside = before.slice(before.lastIndexOf("{") + 1) + after.split(/[{}]/)[0];
  const name = NAME.exec(beside)?.[1]?.split("/").at(-1);
  return { start, end, bytes, name, charset: /charset=\\?"?([\w-]+)/i.exec(beside)?.[1], isAttachment };
}

/** The files in a result's text, in order. None, unless one is an attachment or they are most of the text. */
export function encodedFiles(text: Buffer): EncodedFile[] {
  const files: EncodedFile[] = [];
  const stride = text.length < MIN_UNKNOWN_CHARS ? 1 : STRIDE;
  let done = 0;
  for (let at = 0; at < text.length; at = Math.max(done, at + stride)) {
    if (stride > 1 && lineFrom(text, at)[1] < MIN_LINE_CHARS / 2) continue;
    for (let start = earliestStart(text, at, done); start <= at; start = done) {
      const { end, isWrapped } = runFrom(text, start);
      const isLong = end - start >= MIN_CHARS || text.toString("latin1", start - BLOB.length, start) === BLOB;
      const file = isLong && end > start && fileAt(text, start, end, isWrapped);
      if (file) files.push(file);
      done = end + (text[end] === 0x5c ? 2 : 1);
    }
  }
  const size = files.reduce((sum, { start, end }) => sum + end - start, 0);
  return size > text.length / 2 || files.some(({ isAttachment }) => isAttachment) ? files : [];
}
