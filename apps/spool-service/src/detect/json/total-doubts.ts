import type { Doubt, Spans } from "../detection.js";
import { lastTotalDoubts } from "../grid/totals.js";

/** Bounds work: a report's rows are short. */
const MAX_RECORD_BYTES = 2000;

/** A doubt if the last of some JSON records is labelled as a total. */
export function totalDoubts(bytes: Buffer, { starts, ends }: Spans): Doubt[] {
  return lastTotalDoubts(starts.length, (index) => {
    const [start, end] = [starts[index] as number, ends[index] as number];
    const text = end - start > MAX_RECORD_BYTES ? "" : bytes.toString("utf8", start, end);
    return Array.from(text.matchAll(/"([^"]*)"\s*[,}\]]/g), (match) => match[1] as string);
  });
}
