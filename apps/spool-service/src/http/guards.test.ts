import { Hono } from "hono";
import { expect, test } from "vitest";
import { checkHost } from "./guards.js";

test.each([
  ["0.0.0.0", [], "spool:7700", 200],
  ["0.0.0.0", [], "127.0.0.1:7700", 200],
  ["0.0.0.0", ["spool"], "spool:7700", 200],
  ["0.0.0.0", ["spool"], "other:7700", 403],
  ["127.0.0.1", [], "spool:7700", 403],
])("bound to %s and allowing %j, the host %s gets %i", async (boundTo, allowed, host, status) => {
  const app = new Hono()
    .use(checkHost(boundTo, allowed))
    .get("/", (c) => c.text("served"))
    .onError((_, c) => c.text("refused", 403));
  expect((await app.request("/", { headers: { host } })).status).toBe(status);
});
