import { SpoolError } from "../errors.js";
import { uploadHead } from "../upload.js";
import { type Connection, post } from "./connection.js";
import { isStream } from "./transport.js";
import type { CreateRequest } from "./types.js";

const notBytes = (): SpoolError =>
  new SpoolError("VALIDATION_ERROR", "A result must be text, bytes or an async iterable of bytes.");

export async function sendUpload(
  connection: Connection,
  request: CreateRequest,
  body: string | Uint8Array | AsyncIterable<Uint8Array>,
  signal?: AbortSignal,
): Promise<unknown> {
  const head = uploadHead(request);
  const sending = { headers: { "content-type": "application/octet-stream" }, signal };
  if (typeof body === "string" || body instanceof Uint8Array) {
    return post(connection, "create", { ...sending, body: [head, body], once: !request?.idempotency_key });
  }
  if (!body || !isStream(body)) throw notBytes();

  let source: { error: unknown } | undefined;
  async function* chunks(rest: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
    yield head;
    try {
      for await (const chunk of rest) {
        if (!ArrayBuffer.isView(chunk)) throw notBytes();
        yield chunk;
      }
    } catch (error) {
      source = { error };
      throw error;
    }
  }
  try {
    return await post(connection, "create", { ...sending, body: chunks(body) });
  } catch (error) {
    // If reading the body's source failed, throw that error, and not the broken request that it caused.
    throw source ? source.error : error;
  }
}
