import type { PartEntry, PartIndex } from "@spindl/contracts";
import { RecordStream } from "./record-stream.js";

/** One of several results that become one table. */
export interface Part extends Omit<PartEntry, "bytes"> {
  text: string;
}

/** Results in the order of their records. */
export interface Parts extends AsyncIterable<Part> {
  /** What is known of them as a whole. It is asked for after the last. */
  closing(): Partial<Omit<PartIndex, "pages">>;
}

async function* linesOf(parts: Parts): AsyncIterable<string> {
  const entries: PartEntry[] = [];
  for await (const { text, ...entry } of parts) {
    entries.push({ bytes: Buffer.byteLength(text), ...entry });
    yield text;
  }
  yield JSON.stringify({ pages: entries, ...parts.closing() });
}

/** Several results as one upload of the format `pages`. A part is asked for only as the upload needs it. */
export function partsStream(parts: Parts, signal: AbortSignal): RecordStream {
  // Only the parts' source knows what progress to report.
  return new RecordStream(linesOf(parts), { signal, reportProgress: async () => undefined }, String);
}
