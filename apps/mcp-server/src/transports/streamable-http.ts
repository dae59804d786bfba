import {
  type AuthInfo,
  createMcpHandler,
  isInitializeRequest,
  isLegacyRequest,
  isSpecType,
  WebStandardStreamableHTTPServerTransport,
} from "@modelcontextprotocol/server";
import type { Adapter } from "../adapter.js";
import { callerOf, identityOf, NO_TIMEOUT } from "../calls/client-call.js";
import { createServer } from "../protocol/create-server.js";
import { followChanges, listenRequest, Watches } from "../protocol/follow-changes.js";
import type { Handler } from "./guard.js";
import { checkParamHeaders } from "./param-headers.js";
import { readBody, refusal, sessionNotFound } from "./routes.js";

const MAX_SESSIONS = 10_000;

interface Session {
  transport: WebStandardStreamableHTTPServerTransport;
  identity: string;
  /** How many of the session's requests and streams are open. */
  open: number;
  idle: NodeJS.Timeout;
}

/** Calls `done` once the response's stream has ended or its reader has gone. */
function whenSent(response: Response, done: () => void, through?: TransformStream): Response {
  if (!response.body || response.headers.get("content-type") !== "text/event-stream") {
    done();
    return response;
  }
  const { readable, writable } = through ?? new TransformStream();
  response.body.pipeTo(writable).then(done, done);
  return new Response(readable, response);
}

/** Passes the SDK's events on, each of which is one chunk, and can put more between them. */
function eventStream(): { stream: TransformStream; insert(message: object): void } {
  // Unset until the first event, which acknowledges the subscription and must stay the first.
  let output: TransformStreamDefaultController | undefined;
  return {
    stream: new TransformStream({
      transform(chunk, controller) {
        output = controller;
        controller.enqueue(chunk);
      },
    }),
    insert: (message) => output?.enqueue(Buffer.from(`event: message\ndata: ${JSON.stringify(message)}\n\n`)),
  };
}

/** Streamable HTTP: stateless for modern clients, and with sessions for older ones, who cannot be asked without. */
export function streamableHttp(adapter: Adapter): Handler {
  const sessions = new Map<string, Session>();
  const watches = new Watches(adapter);
  // A longer timer would fire at once.
  const idleMs = Math.min(adapter.settings.sessionIdleSeconds * 1000, NO_TIMEOUT);
  const modern = createMcpHandler(({ requestInfo }) => createServer(adapter, "modern", requestInfo), {
    legacy: "reject",
    bus: adapter.changes,
  });
  adapter.onClose(() =>
    Promise.all([modern.close(), ...[...sessions.values()].map(({ transport }) => transport.close())]),
  );

  async function open(request: Request, identity: string): Promise<Session> {
    const id = crypto.randomUUID();
    const transport = new WebStandardStreamableHTTPServerTransport({ sessionIdGenerator: () => id });
    const closeIfIdle = (): unknown => session.open === 0 && transport.close();
    const idle = setTimeout(closeIfIdle, idleMs).unref();
    const session = { transport, identity, open: 0, idle };
    sessions.set(id, session);
    transport.onclose = () => {
      clearTimeout(idle);
      sessions.delete(id);
    };
    await followChanges(adapter, createServer(adapter, "legacy", request)).connect(transport);
    return session;
  }

  async function legacy(
    request: Request,
    authInfo: AuthInfo | undefined,
    parsedBody: unknown,
  ): Promise<Response> {
    const id = request.headers.get("mcp-session-id");
    const identity = identityOf(callerOf(authInfo));
    if (id === null && !isInitializeRequest(parsedBody)) {
      return refusal(
        400,
        "Bad Request: send initialize first, then its Mcp-Session-Id header with each request.",
      );
    }
    if (id === null && sessions.size >= MAX_SESSIONS) {
      const unused = [...sessions.values()].find(({ open }) => open === 0);
      if (!unused) return refusal(503, `All ${MAX_SESSIONS} sessions are in use.`);
      await unused.transport.close();
    }
    const session = id === null ? await open(request, identity) : sessions.get(id);
    if (session?.identity !== identity) return sessionNotFound();

    session.open++;
    const response = await session.transport.handleRequest(request, { authInfo, parsedBody });
    if (response.status === 202 && isSpecType.CancelledNotification(parsedBody)) {
      // A cancelled request gets no answer, which would leave its stream open.
      session.transport.closeSSEStream(parsedBody.params.requestId ?? "");
    }
    return whenSent(response, () => {
      if (--session.open === 0) session.idle.refresh();
    });
  }

  return async (request, authInfo) => {
    const read = request.method === "POST" ? await readBody(request) : { body: undefined };
    if (read instanceof Response) return read;
    const parsedBody = read.body;
    if (await isLegacyRequest(request, parsedBody)) return legacy(request, authInfo, parsedBody);

    const mismatch = checkParamHeaders(adapter, request, parsedBody);
    if (mismatch) return mismatch;
    const listen = listenRequest(parsedBody);
    if (!listen) return modern.fetch(request, { authInfo, parsedBody });
    const events = eventStream();
    await watches.holdListen(request, listen, events.insert);
    const response = await modern.fetch(request, { authInfo, parsedBody });
    return whenSent(response, () => watches.release(request), events.stream);
  };
}
