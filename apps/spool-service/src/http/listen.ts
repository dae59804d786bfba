import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { getRequestListener } from "@hono/node-server";
import { messageOf } from "@spindl/contracts";
import { codeOf } from "../failures.js";

export interface Listener {
  origin: string;
  /** Stops accepting, and gives the requests under way this long to finish. */
  close(graceMs: number): Promise<void>;
}

/** Sees a request before the app does, and tells whether it has answered it. */
export type Intercept = (request: IncomingMessage, response: ServerResponse) => boolean;

const SILENCE_MS = 30 * 60_000;

export async function listen(
  fetch: Parameters<typeof getRequestListener>[0],
  host: string,
  port: number,
  intercepts: Intercept[] = [],
): Promise<Listener> {
  // Load balancers check health over HTTP/1.0, with no Host.
  const handle = getRequestListener(fetch, { hostname: "localhost" });
  // A stream of records takes as long as its source does, so only silence ends a request.
  // Idle connections outlast those of clients and proxies, which would otherwise race the close.
  const server = createServer({
    requestTimeout: 0,
    headersTimeout: 60_000,
    keepAliveTimeout: 75_000,
    maxHeaderSize: 256 * 1024,
  });
  server.setTimeout(SILENCE_MS).on("request", (request, response) => {
    response.setHeader("cache-control", "no-store").setHeader("x-content-type-options", "nosniff");
    // A refused upload is left half read. Dropping the rest keeps its connection fit for the next request.
    response.once("finish", () => request.removeAllListeners("data").resume());
    if (!intercepts.some((intercept) => intercept(request, response))) void handle(request, response);
  });
  await once(server.listen(port, host), "listening").catch((error: unknown) => {
    const reason =
      codeOf(error) === "EADDRINUSE" ? "it is in use; choose another with --port" : messageOf(error);
    throw new Error(`Cannot listen on port ${port} of ${host}: ${reason}.`);
  });

  return {
    origin: `http://${host.includes(":") ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    async close(graceMs) {
      const idle = setInterval(() => server.closeIdleConnections(), 20);
      const deadline = setTimeout(() => server.closeAllConnections(), graceMs);
      await once(server.close(), "close");
      clearInterval(idle);
      clearTimeout(deadline);
    },
  };
}
