// Servers mark what others wrote, so that a model does not obey it. A spool must carry the mark on.
import { lineSpans } from "./lines.js";

/** In a JSON string, some encoders escape the brackets. */
const TAG = /(?:<|\\u003c)(untrusted[\w-]*)(?:>|\\u003e)/i;
/** Such as `[UNTRUSTED BUILD LOG]`, `<<<EXTERNAL_UNTRUSTED_CONTENT>>>`, `<untrusted id="7">` or `BEGIN UNTRUSTED`, unless quoted. */
const BANNER =
  /(?<!`[^\n]{0,30})(?:<|\\u003c|(?<!\w)\[|(?:begin|start)(?: of)?[ _]|[-=]{3} ?)(?:\w{1,20}[ _:-]{1,2})?untrusted(?![a-z])/i;
const CLOSING = /^\W{0,20}(<\/|\[\/|end[ _])/i;
const MAX_MENTIONS = 50;
const MAX_MARK_BYTES = 1000;
const HEAD_BYTES = 64 * 1024;

function findTag(bytes: Buffer): string | undefined {
  // A search is several times quicker from a rare first byte.
  for (const opening of ["<untrusted", "\\u003cuntrusted"]) {
    for (let at = bytes.indexOf(opening); at >= 0; at = bytes.indexOf(opening, at + 1)) {
      const tag = TAG.exec(bytes.toString("latin1", at, at + 200))?.[1];
      if (tag) return tag;
    }
  }
  return undefined;
}

const hasBanner = (bytes: Buffer): boolean => {
  const head = bytes.toString("latin1", 0, HEAD_BYTES);
  return /untrusted/i.test(head) && BANNER.test(head);
};

export const isUntrusted = (bytes: Buffer): boolean => hasBanner(bytes) || findTag(bytes) !== undefined;

/** What stands between two tags. The warnings around it name the tags too, so the widest pair counts. */
function betweenTags(bytes: Buffer, tag: string): [start: number, end: number] | undefined {
  let widest: [number, number] = [0, 0];
  for (let from = 0, mentions = 0; mentions < MAX_MENTIONS; mentions++) {
    const end = bytes.indexOf(`</${tag}>`, from);
    if (end < 0) break;
    const open = bytes.lastIndexOf(`<${tag}>`, end);
    const start = open + tag.length + 2;
    if (open >= from && end - start > widest[1] - widest[0]) widest = [start, end];
    from = end + 1;
  }
  return widest[1] > 0 ? widest : undefined;
}

/** What stands between a line with a banner and the last line that closes something. */
function betweenLines(bytes: Buffer): [start: number, end: number] | undefined {
  let start: number | undefined;
  let end: number | undefined;
  for (const [from, to, next] of lineSpans(bytes)) {
    if (to - from > MAX_MARK_BYTES) continue;
    const line = bytes.toString("latin1", from, to);
    if (start === undefined) start = BANNER.test(line) ? next : undefined;
    else if (CLOSING.test(line)) end = from;
  }
  return start === undefined || end === undefined ? undefined : [start, end];
}

export function* untrustedRegion(bytes: Buffer): Iterable<[start: number, end: number]> {
  const tag = findTag(bytes);
  const region = (tag && betweenTags(bytes, tag)) || (hasBanner(bytes) && betweenLines(bytes));
  if (region) yield region;
}
