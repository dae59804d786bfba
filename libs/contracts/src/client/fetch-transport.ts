import { isStream, type Transport } from "./transport.js";

interface Feed {
  stream: ReadableStream<Uint8Array>;
  /** Closes the source. Node's `fetch` would go on draining it after a refusal or an abort. */
  stop(): void;
  /** Breaks off the request, if its body was not sent to the end. */
  drop(): void;
}

function feedFrom(source: AsyncIterable<Uint8Array>): Feed {
  const chunks = source[Symbol.asyncIterator]();
  let stopped = false;
  let drop = (): void => {};
  const stop = (): void => {
    stopped = true;
    chunks.return?.().catch(() => {});
  };
  const stream = new ReadableStream<Uint8Array>({
    start(controller) {
      drop = () => controller.error(new Error("The upload was broken off."));
    },
    async pull(controller) {
      const next = await chunks.next();
      // Closing the stream now would pass a part off as the whole.
      if (stopped) return;
      if (next.done) controller.close();
      else controller.enqueue(next.value);
    },
  });
  return { stream, stop, drop };
}

/** Safari cannot iterate a ReadableStream. */
async function* chunksOf({ body }: Response, feed?: Feed): AsyncIterable<Uint8Array> {
  const reader = body?.getReader();
  try {
    for (let next = await reader?.read(); next?.value; next = await reader?.read()) yield next.value;
  } finally {
    reader?.cancel().catch(() => {});
    feed?.drop();
  }
}

export function fetchTransport(fetch: typeof globalThis.fetch): Transport {
  return async ({ url, headers, body, signal }) => {
    const feed = isStream(body) ? feedFrom(body) : undefined;
    try {
      const response = await fetch(url, {
        method: body === undefined ? "GET" : "POST",
        headers,
        body: feed?.stream ?? (Array.isArray(body) ? new Blob(body) : (body as string | undefined)),
        signal,
        // To be able to follow a redirect, fetch would keep a copy of the whole body.
        redirect: "error",
        ...(feed && { duplex: "half" }),
      });
      const contentType = response.headers.get("content-type") ?? "";
      return { status: response.status, contentType, body: chunksOf(response, feed) };
    } finally {
      feed?.stop();
    }
  };
}
