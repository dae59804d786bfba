// A hosted MCP server of revision 2025-06-18 in the test's own process, so that a test can make it misbehave.
import { once } from "node:events";
import { createServer, type IncomingMessage, type RequestListener, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import type { Json } from "../support/adapter.js";
import { cleanups } from "../support/processes.js";

export interface Exchange {
  request: IncomingMessage;
  response: ServerResponse;
  /** The JSON-RPC message of a POST. */
  message?: Json;
}

/** Gives the result. If it has answered by itself, or destroyed the socket, the result is ignored. */
type Handler = (params: Json, exchange: Exchange) => unknown;

export interface Behaviour {
  tools?: Record<string, Handler>;
  methods?: Record<string, Handler>;
  /** Sees each request first, and may answer it. */
  guard?(exchange: Exchange): unknown;
}

export async function serve(listener: RequestListener, port = 0) {
  const server = createServer(listener);
  await once(server.listen(port, "127.0.0.1"), "listening");
  const close = () => server.close().closeAllConnections();
  cleanups.push(close);
  return { origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, close };
}

export function sendJson(response: ServerResponse, status: number, body: unknown, headers = {}) {
  response.writeHead(status, { "content-type": "application/json", ...headers }).end(JSON.stringify(body));
}

export const rpcError = (message: string) => ({ jsonrpc: "2.0", id: null, error: { code: -32000, message } });

/** Serves Streamable HTTP at /mcp, and SSE at /sse. */
export async function startHostedServer({ tools = {}, methods = {}, guard }: Behaviour) {
  /** Each session's event stream, once it is open. */
  const sessions = new Map<string, ServerResponse | undefined>();
  const state = { unknownSessionStatus: 404, initialized: [] as Json[] };
  const event = (message: object) => `data: ${JSON.stringify({ jsonrpc: "2.0", ...message })}\n\n`;
  const handlers: Record<string, Handler> = {
    initialize(params) {
      state.initialized.push(params);
      const capabilities = { tools: {}, resources: { subscribe: true }, prompts: {} };
      return { protocolVersion: "2025-06-18", capabilities, serverInfo: { name: "hosted", version: "1" } };
    },
    ping: () => ({}),
    "tools/list": () => ({
      tools: Object.keys(tools).map((name) => ({ name, inputSchema: { type: "object" } })),
    }),
    "tools/call": async (params, exchange) => ({
      content: [
        { type: "text", text: JSON.stringify(await tools[params.name]?.(params.arguments, exchange)) },
      ],
    }),
    ...methods,
  };

  const { origin, close } = await serve(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url ?? "", origin);
    const message = request.method === "POST" ? JSON.parse(await text(request)) : undefined;
    const exchange = { request, response, message };
    await guard?.(exchange);
    if (response.headersSent) return;
    if (pathname === "/sse" && request.method === "GET") {
      const id = crypto.randomUUID();
      sessions.set(id, response.writeHead(200, { "content-type": "text/event-stream" }));
      return response.write(`event: endpoint\ndata: /messages?id=${id}\n\n`);
    }
    if (pathname !== "/mcp" && pathname !== "/messages") return response.writeHead(404).end();

    let id = searchParams.get("id") ?? (request.headers["mcp-session-id"] as string | undefined);
    if (id === undefined && message?.method === "initialize") {
      id = crypto.randomUUID();
      sessions.set(id, undefined);
    }
    if (id === undefined) return sendJson(response, 400, rpcError("Initialize first"));
    if (!sessions.has(id)) return sendJson(response, state.unknownSessionStatus, rpcError("Who is this?"));
    if (request.method === "GET") {
      sessions.set(id, response.writeHead(200, { "content-type": "text/event-stream" }));
      return response.flushHeaders();
    }
    if (message?.id === undefined) return response.writeHead(202).end();

    const handler = handlers[message.method];
    const outcome = handler
      ? { result: await handler(message.params, exchange) }
      : { error: { code: -32601, message: "Method not found" } };
    const answer = { jsonrpc: "2.0", id: message.id, ...outcome };
    if (response.headersSent || request.socket.destroyed) return;
    if (pathname === "/mcp") return sendJson(response, 200, answer, { "mcp-session-id": id });
    sessions.get(id)?.write(event(answer));
    response.writeHead(202).end();
  });

  return {
    origin,
    url: `${origin}/mcp`,
    state,
    close,
    forgetSessions: () => sessions.clear(),
    notify(method: string, params: object) {
      for (const stream of sessions.values()) stream?.write(event({ method, params }));
    },
  };
}
