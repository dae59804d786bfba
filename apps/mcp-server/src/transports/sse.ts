import type { ServerResponse } from "node:http";
import { SSEServerTransport } from "@modelcontextprotocol/sdk/server/sse.js";
import type { MessageExtraInfo, Transport } from "@modelcontextprotocol/server";
import type { Adapter } from "../adapter.js";
import { callerOf, identityOf } from "../calls/client-call.js";
import { createServer } from "../protocol/create-server.js";
import { followChanges } from "../protocol/follow-changes.js";
import { type Routes, readBody, refusal, sessionNotFound } from "./routes.js";

const KEEP_ALIVE_MS = 15_000;

/** The HTTP+SSE transport of revision 2024-11-05. A session lasts as long as its stream. */
export function sseRoutes(adapter: Adapter): Routes {
  const sessions = new Map<string, { transport: SSEServerTransport; identity: string }>();
  adapter.onClose(() => Promise.all([...sessions.values()].map(({ transport }) => transport.close())));

  return {
    async "/sse"(request, authInfo) {
      if (request.method !== "GET") return refusal(405, "Open the stream with GET.");
      return async (outgoing: ServerResponse) => {
        if (outgoing.destroyed) return;
        const transport = new SSEServerTransport("/messages", outgoing);
        sessions.set(transport.sessionId, { transport, identity: identityOf(callerOf(authInfo)) });
        // Keeps proxies from cutting a quiet stream, and finds out when the client has vanished.
        const keepAlive = setInterval(() => outgoing.write(": keepalive\n\n"), KEEP_ALIVE_MS);
        transport.onclose = () => {
          clearInterval(keepAlive);
          sessions.delete(transport.sessionId);
        };
        await followChanges(adapter, createServer(adapter, "legacy", request)).connect(
          transport as Transport,
        );
      };
    },

    async "/messages"(request, authInfo) {
      if (request.method !== "POST") return refusal(405, "Send messages with POST.");
      const session = sessions.get(new URL(request.url).searchParams.get("sessionId") ?? "");
      if (session?.identity !== identityOf(callerOf(authInfo))) return sessionNotFound();
      const read = await readBody(request);
      if (read instanceof Response) return read;
      const extra: MessageExtraInfo = { request, authInfo };
      return session.transport.handleMessage(read.body, extra).then(
        () => new Response("Accepted", { status: 202 }),
        () => refusal(400, "The body is not a JSON-RPC message."),
      );
    },
  };
}
