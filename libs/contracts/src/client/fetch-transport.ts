import { type Body, isStream, type Transport } from "./transport.js";

function toBodyInit(body: Body): BodyInit {
  if (!isStream(body)) return new Blob(body as BlobPart[]);
  const chunks = body[Symbol.asyncIterator]();
  return new ReadableStream<Uint8Array>({
    async pull(controller) {
      const next = await chunks.next();
      if (next.done) controller.close();
      else controller.enqueue(next.value);
    },
    cancel: async () => void (await chunks.return?.()),
  });
}

/** Safari cannot iterate a ReadableStream. */
async function* chunksOf(stream: ReadableStream<Uint8Array> | null): AsyncIterable<Uint8Array> {
  if (!stream) return;
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    reader.cancel().catch(() => {});
  }
}

export function fetchTransport(fetch: typeof globalThis.fetch): Transport {
  return async ({ url, headers, body, signal }) => {
    const response = await fetch(url, {
      method: body === undefined ? "GET" : "POST",
      headers,
      body: typeof body === "object" ? toBodyInit(body) : body,
      signal,
      // To be able to follow a redirect, fetch would keep a copy of the whole body.
      redirect: "error",
      ...(isStream(body) && { duplex: "half" }),
    });
    return {
      status: response.status,
      contentType: response.headers.get("content-type") ?? "",
      body: chunksOf(response.body),
    };
  };
}
