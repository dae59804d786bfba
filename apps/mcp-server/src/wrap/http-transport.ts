import {
  type JSONRPCMessage,
  SSEClientTransport,
  SseError,
  StreamableHTTPClientTransport,
  type Transport,
} from "@modelcontextprotocol/client";
import { withNumbersMarked } from "./exact-body.js";
import { describeHttpError } from "./http-errors.js";
import { upstreamFetch } from "./upstream-fetch.js";
import type { UrlTarget } from "./upstream-spec.js";

/** The code of the error for a request whose stream ended with no answer. */
export const STREAM_ENDED = -31000;

export interface UpstreamTransport extends Transport {
  /** Why the connection ended, if the upstream was the cause. */
  fault?: string;
  /** Whether an HTTP upstream keeps a session, which it may forget. */
  readonly hasSession?: boolean;
}

/** Fails a request whose stream ends with no answer, where the SDK would wait forever. */
class StreamableTransport extends StreamableHTTPClientTransport {
  constructor(target: UrlTarget) {
    super(new URL(target.url), { requestInit: { headers: target.headers }, fetch: upstreamFetch(target) });
  }

  get hasSession(): boolean {
    return this.sessionId !== undefined;
  }

  override send(...[message, options]: Parameters<Transport["send"]>): Promise<void> {
    const onRequestStreamEnd = options?.onRequestStreamEnd ?? (() => this.#endUnanswered(message));
    return super.send(withNumbersMarked(message), { ...options, onRequestStreamEnd });
  }

  override async close(): Promise<void> {
    const patience = setTimeout(() => void super.close(), 1000);
    await this.terminateSession().catch(() => {});
    clearTimeout(patience);
    await super.close();
  }

  /** The client ignores this error if the request has had its answer. */
  #endUnanswered(request: JSONRPCMessage): void {
    if (!("method" in request && "id" in request)) return;
    const error = { code: STREAM_ENDED, message: "the connection broke before it answered" };
    this.onmessage?.({ jsonrpc: "2.0", id: request.id, error });
  }
}

function sseTransport(target: UrlTarget): UpstreamTransport {
  const send = upstreamFetch(target);
  // The SDK keeps only the text of an error from opening the stream, and not what kind it was.
  let fetchError: unknown;
  const transport = new SSEClientTransport(new URL(target.url), {
    requestInit: { headers: target.headers },
    fetch: (url, init) =>
      send(url, init).catch((error: unknown) => {
        if (init?.method !== "POST") fetchError = error;
        throw error;
      }),
  });
  const start = transport.start.bind(transport);
  const post = transport.send.bind(transport);
  const extended: UpstreamTransport = Object.assign(transport, {
    send: (message: JSONRPCMessage) => post(withNumbersMarked(message)),
    hasSession: true,
    start: () => start().catch((error: unknown) => Promise.reject(fetchError ?? error)),
    // Left alone, a broken stream would come back with a session that was never initialised.
    onerror(error: Error) {
      if (!(error instanceof SseError)) return;
      extended.fault ??= describeHttpError(target, error);
      void transport.close();
    },
  });
  return extended;
}

export function httpTransport(target: UrlTarget): UpstreamTransport {
  return target.sse ? sseTransport(target) : new StreamableTransport(target);
}
