// An upload is one line of JSON, the create request, followed by the result's own bytes.
import { SpoolError } from "./errors.js";

const MAX_REQUEST_BYTES = 64 * 1024;
const NEWLINE = 10;

export function uploadHead(request: object): Uint8Array<ArrayBuffer> {
  return new TextEncoder().encode(`${JSON.stringify(request)}\n`);
}

export async function splitUpload(
  stream: ReadableStream<Uint8Array>,
): Promise<{ request: unknown; body: AsyncIterable<Uint8Array> }> {
  const reader = stream.getReader();
  const decoder = new TextDecoder();
  async function* rest(first: Uint8Array): AsyncIterable<Uint8Array> {
    yield first;
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  }

  let head = "";
  while (head.length <= MAX_REQUEST_BYTES) {
    const { value } = await reader.read();
    if (!value) break;
    const end = value.indexOf(NEWLINE);
    head += decoder.decode(end < 0 ? value : value.subarray(0, end), { stream: true });
    if (end < 0) continue;
    try {
      return { request: JSON.parse(head), body: rest(value.subarray(end + 1)) };
    } catch {
      break;
    }
  }
  throw new SpoolError("VALIDATION_ERROR", "An upload must begin with its request as one line of JSON.");
}
