import type { ClientRequest } from "node:http";
import { type Body, type HttpReply, type HttpRequest, isStream } from "./transport.js";

const SLICE = 256 * 1024;
const ignore = (): void => {};

/** Whether Node's modules can be had without an import, which a browser's bundler would stumble over. */
export function hasNodeHttp(): boolean {
  return typeof globalThis.process?.getBuiltinModule === "function";
}

/** Text is encoded a slice at a time, so that a large string is never held twice. */
function* slices(part: string | Uint8Array): Iterable<string | Uint8Array> {
  for (let from = 0, to = 0; from < part.length; from = to) {
    to = from + SLICE;
    if (typeof part === "string" && (part.codePointAt(to - 1) ?? 0) > 0xffff) to++;
    yield typeof part === "string" ? part.slice(from, to) : part.subarray(from, to);
  }
}

/** Writes until the body ends or the service answers, which before the end means that it refuses. */
async function upload(request: ClientRequest, body: Body): Promise<void> {
  let stopped = false;
  let wake = ignore;
  const stop = (): void => {
    stopped = true;
    wake();
  };
  request.once("close", stop).on("drain", () => wake());
  request.once("response", (response) => {
    stop();
    if (!request.writableEnded) response.once("close", () => request.destroy());
  });
  for await (const part of body) {
    for (const slice of slices(part)) {
      if (!stopped && !request.write(slice)) await new Promise<void>((resolve) => (wake = resolve));
      if (stopped) return;
    }
  }
  if (!stopped) request.end();
}

/**
 * Node's own `fetch` gives up on a reply after five minutes, which a large ingest can take,
 * and it costs several times as much for each call.
 */
export function nodeTransport(exchange: HttpRequest): Promise<HttpReply> {
  const { url, headers, body, signal, once } = exchange;
  const http = process.getBuiltinModule(url.startsWith("https:") ? "node:https" : "node:http");
  return new Promise((resolve, reject) => {
    const request = http.request(url, {
      method: body === undefined ? "GET" : "POST",
      // Told to close, a service that refuses an upload would reset the connection before its answer is read.
      headers: { ...headers, connection: "keep-alive" },
      signal,
      // A request that cannot be repeated gets a new connection, as a pooled one may have gone stale.
      agent: once || isStream(body) ? false : undefined,
    });
    // Once a refusal has been read, Node stops listening for the failure of a write that is still under way.
    request.once("socket", (socket) => socket.off("error", ignore).on("error", ignore));
    let answered = false;
    request.once("response", (response) => {
      answered = true;
      const contentType = response.headers["content-type"] ?? "";
      resolve({ status: response.statusCode ?? 0, contentType, body: response });
    });
    request.on("error", (error: NodeJS.ErrnoException) => {
      const stale = request.reusedSocket && (error.code === "ECONNRESET" || error.code === "EPIPE");
      if (stale && !answered) resolve(nodeTransport(exchange));
      else reject(error);
    });
    if (typeof body === "object") upload(request, body).catch((error) => request.destroy(error));
    else request.end(body);
  });
}
