const STEM = "untrusted-";
/** In a JSON string, some encoders escape the brackets. */
const TAG = /(?:<|\\u003c)(untrusted-[\w-]+)(?:>|\\u003e)/i;
const MAX_MENTIONS = 50;

function findTag(bytes: Buffer): string | undefined {
  for (let at = bytes.indexOf(STEM); at >= 0; at = bytes.indexOf(STEM, at + 1)) {
    const tag = TAG.exec(bytes.toString("latin1", Math.max(0, at - 6), at + 200))?.[1];
    if (tag) return tag;
  }
  return undefined;
}

/** Database servers put rows between such tags, so that a model does not obey what they say. */
export const isUntrusted = (bytes: Buffer): boolean => findTag(bytes) !== undefined;

/** What stands between the tags. The warnings around it name the tags too, so the widest pair counts. */
export function* untrustedRegion(bytes: Buffer): Iterable<[start: number, end: number]> {
  const tag = findTag(bytes);
  if (!tag) return;
  let widest: [number, number] = [0, 0];
  for (let from = 0, mentions = 0; mentions < MAX_MENTIONS; mentions++) {
    const end = bytes.indexOf(`</${tag}>`, from);
    if (end < 0) break;
    const open = bytes.lastIndexOf(`<${tag}>`, end);
    const start = open + tag.length + 2;
    if (open >= from && end - start > widest[1] - widest[0]) widest = [start, end];
    from = end + 1;
  }
  if (widest[1] > 0) yield widest;
}
