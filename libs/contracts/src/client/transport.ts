/** Pieces that are in memory already, or a stream to be read no faster than it can be sent. */
export type Body = readonly (string | Uint8Array)[] | AsyncIterable<Uint8Array>;

export interface HttpRequest {
  url: string;
  headers: Record<string, string>;
  /** With a body the request is a POST, and without one a GET. */
  body?: string | Body;
  signal?: AbortSignal;
  /** The request must not be retried, as that could do its work twice. */
  once?: boolean;
}

export interface HttpReply {
  status: number;
  contentType: string;
  /** Leaving the loop early closes the connection. */
  body: AsyncIterable<Uint8Array>;
}

/** One HTTP exchange. If the request's body throws, the request is broken off and never looks complete. */
export type Transport = (request: HttpRequest) => Promise<HttpReply>;

export function isStream(body: HttpRequest["body"]): body is AsyncIterable<Uint8Array> {
  return typeof body === "object" && Symbol.asyncIterator in body;
}
