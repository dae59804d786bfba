import { createRequire } from "node:module";
import { dirname } from "node:path";
import { serveStatic } from "@hono/node-server/serve-static";
import type { MiddlewareHandler } from "hono";
import { secureHeaders } from "hono/secure-headers";

const SELF = ["'self'"];
const NONE = ["'none'"];

const policy = secureHeaders({
  contentSecurityPolicy: {
    defaultSrc: NONE,
    scriptSrc: SELF,
    styleSrc: SELF,
    imgSrc: SELF,
    connectSrc: SELF,
    baseUri: NONE,
    formAction: NONE,
    frameAncestors: NONE,
  },
  xFrameOptions: "DENY",
  // HSTS is for whoever terminates TLS to decide.
  strictTransportSecurity: false,
});

/** Serves the dashboard's files, which hold no data and so need no token. */
export function dashboard(): [MiddlewareHandler, MiddlewareHandler] {
  try {
    return [policy, serveStatic({ root: dirname(createRequire(import.meta.url).resolve("#dashboard")) })];
  } catch {
    return [
      policy,
      async (c, next) => (c.req.path === "/" ? c.text("The dashboard is not built.", 404) : next()),
    ];
  }
}
