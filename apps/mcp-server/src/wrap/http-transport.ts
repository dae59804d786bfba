import {
  type JSONRPCMessage,
  SdkHttpError,
  SSEClientTransport,
  SseError,
  StreamableHTTPClientTransport,
  type Transport,
} from "@modelcontextprotocol/client";
import { messageOf } from "@spindl/contracts";
import type { UrlTarget } from "./upstream-spec.js";

/** The code of the error for a request whose stream ended with no answer. */
export const STREAM_ENDED = -31000;

/** `fault` tells why the connection ended, if the upstream was the cause. */
export type UpstreamTransport = Transport & { fault?: string };

export function httpStatusOf(error: unknown): number | undefined {
  if (error instanceof SdkHttpError) return error.status;
  return error instanceof SseError ? error.code : undefined;
}

/** Names the address without its query, which may hold a key. */
export function describeHttpError(url: string, error: unknown): string {
  const { origin, pathname } = new URL(url);
  const status = httpStatusOf(error);
  const hint = status === 401 || status === 403 ? "; check its Authorization header" : "";
  if (status) return `${origin}${pathname} answered HTTP ${status}${hint}`;
  let root = error;
  while (root instanceof Error && root.cause instanceof Error) root = root.cause;
  const refused = /ECONNREFUSED/.test(`${(root as NodeJS.ErrnoException).code} ${messageOf(root)}`);
  return `cannot reach ${origin}${pathname}: ${refused ? "connection refused" : messageOf(root)}`;
}

/** Closes itself when the upstream has gone or has forgotten the session, where the SDK would wait forever. */
class SessionTransport extends StreamableHTTPClientTransport {
  fault?: string;

  constructor(private readonly target: UrlTarget) {
    super(new URL(target.url), { requestInit: { headers: target.headers } });
  }

  override async send(...[message, options]: Parameters<Transport["send"]>): Promise<void> {
    const onRequestStreamEnd = options?.onRequestStreamEnd ?? (() => this.#endUnanswered(message));
    try {
      await super.send(message, { ...options, onRequestStreamEnd });
    } catch (error) {
      const forgotten = [400, 404].includes(httpStatusOf(error) ?? 0) && this.sessionId !== undefined;
      if (!forgotten && !(error instanceof TypeError && this.protocolVersion)) throw error;
      this.fault ??=
        describeHttpError(this.target.url, error) + (forgotten ? ", as it lost the session" : "");
      await super.close();
    }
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

export function httpTransport(target: UrlTarget): UpstreamTransport {
  if (!target.sse) return new SessionTransport(target);
  const transport: UpstreamTransport = new SSEClientTransport(new URL(target.url), {
    requestInit: { headers: target.headers },
  });
  // Left alone, the stream would come back with a session that was never initialised.
  transport.onerror = (error) => {
    const strayEvent = error instanceof SyntaxError || error.name === "ZodError";
    if (strayEvent) return;
    transport.fault ??= describeHttpError(target.url, error);
    void transport.close();
  };
  return transport;
}
