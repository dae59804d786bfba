import { HEADERS, isLoopback, SpoolError } from "@spindl/contracts";
import type { MiddlewareHandler } from "hono";
import { bodyLimit } from "hono/body-limit";
import { cors } from "hono/cors";
import { TOTAL_RECORDS_HEADER } from "../engine/export/formats.js";

/**
 * Stops DNS rebinding, by which a web page reaches a local service under the page's own name.
 * Beyond loopback every data route needs a token, so any name will do unless some are listed.
 */
export function checkHost(boundTo: string, allowed: string[]): MiddlewareHandler {
  const anyName = !isLoopback(boundTo) && allowed.length === 0;
  return (c, next) => {
    const name = URL.parse(`http://${c.req.header("host") ?? "localhost"}`)?.hostname ?? "";
    if (anyName || isLoopback(name) || allowed.includes(name)) return next();
    throw new SpoolError("FORBIDDEN", `The spool service does not answer to the host name "${name}".`, {
      suggestion: "Add the name to SPOOLER_ALLOWED_HOSTS.",
    });
  };
}

/** A web page may call the service only from the service's own origin or a listed one. */
export function checkOrigin(allowed: string[]): MiddlewareHandler {
  const allow = cors({
    origin: allowed,
    allowMethods: ["GET", "POST"],
    allowHeaders: [
      "authorization",
      "content-type",
      "last-event-id",
      "trpc-accept",
      ...Object.values(HEADERS),
    ],
    exposeHeaders: ["retry-after", "content-disposition", TOTAL_RECORDS_HEADER],
    maxAge: 600,
  });
  return (c, next) => {
    const origin = c.req.header("origin");
    if (origin === undefined) return next();
    if (allowed.includes(origin)) return allow(c, next);
    if (URL.parse(origin)?.host === c.req.header("host")) return next();
    throw new SpoolError("FORBIDDEN", `Pages from ${origin} may not call the spool service.`, {
      suggestion: "Add the origin to SPOOLER_ALLOWED_ORIGINS.",
    });
  };
}

const MAX_REQUEST_BYTES = 4 * 1024 * 1024;

/** Bounds every body that is read into memory. An upload is streamed, and has limits of its own. */
export function limitBody(): MiddlewareHandler {
  const limit = bodyLimit({
    maxSize: MAX_REQUEST_BYTES,
    onError() {
      const message = `The request is too large: the limit is ${MAX_REQUEST_BYTES} bytes.`;
      throw new SpoolError("LIMIT_EXCEEDED", message, { limit: "request_bytes" });
    },
  });
  return (c, next) => {
    const upload =
      c.req.path === "/trpc/create" && c.req.header("content-type") === "application/octet-stream";
    // Hono's check turns the body into a stream first, which is slow for the usual small request.
    const small = Number(c.req.header("content-length")) <= MAX_REQUEST_BYTES;
    return upload || small ? next() : limit(c, next);
  };
}
