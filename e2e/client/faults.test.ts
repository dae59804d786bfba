import { once } from "node:events";
import type { IncomingMessage } from "node:http";
import { createSpoolClient, SpoolError } from "@spindl/contracts/client";
import { describe, expect, test, vi } from "vitest";
import { collect, startStranger, TRANSPORTS } from "../support/client.js";

const MB = 1024 * 1024;
const spool = { spool_id: "any" };

/** A body larger than any buffer, which tells how far it was read and whether it was closed. */
function largeBody() {
  const state = { bytes: 0, closed: false };
  async function* chunks() {
    try {
      while (state.bytes < 1000 * MB) {
        state.bytes += MB;
        yield new Uint8Array(MB);
      }
    } finally {
      state.closed = true;
    }
  }
  return { state, body: chunks() };
}

test("a bad address or token is refused when the client is made", () => {
  expect(() => createSpoolClient({ url: "localhost:7700" })).toThrow(/http or https/);
  expect(() => createSpoolClient({ url: "http://127.0.0.1", token: "a\nb" })).toThrow(SpoolError);
});

test("a pooled connection that has gone stale is replaced", async () => {
  const used = new WeakSet();
  const { url } = await startStranger(({ socket }, response) => {
    if (used.has(socket)) return socket.destroy();
    used.add(socket);
    response.end('{"result":{"data":{"role":"read"}}}');
  });
  const client = createSpoolClient({ url });
  for (let call = 0; call < 4; call++) expect(await client.whoami()).toEqual({ role: "read" });
});

test("a write whose connection breaks is not sent again", async () => {
  const writes: unknown[] = [];
  const { url } = await startStranger(({ url, socket }, response) => {
    if (url === "/trpc/whoami") return response.end('{"result":{"data":{}}}');
    writes.push(url);
    socket.destroy();
  });
  const client = createSpoolClient({ url });
  const join = { left_spool_id: "a", right_spool_id: "b", left_column: "id", right_column: "id" };
  for (const write of [() => client.create({}, "[1]"), () => client.join(join), () => client.delete(spool)]) {
    await client.whoami();
    await expect(write()).rejects.toMatchObject({ code: "SPOOLER_UNAVAILABLE" });
  }
  expect(writes).toEqual(["/trpc/create", "/trpc/join", "/trpc/delete"]);
});

test("a large request that is refused unread does not crash the caller", async () => {
  const { url } = await startStranger(({ socket }, response) =>
    response.writeHead(413).end(() => socket.destroy()),
  );
  const client = createSpoolClient({ url });
  for (let call = 0; call < 5; call++) {
    await expect(client.query({ ...spool, search: "x".repeat(20 * MB) })).rejects.toBeInstanceOf(SpoolError);
  }
});

describe.each(TRANSPORTS)("over $transport", ({ options }) => {
  const everyKindOfCall = (url: string, signal?: AbortSignal) => {
    const client = createSpoolClient({ url, ...options });
    const calls = [
      client.list({}, { signal }),
      client.create({}, "[1]", { signal }),
      collect(client.rows(spool, { signal })),
      collect(client.export(spool, { signal })),
      collect(client.events({}, { signal })),
    ];
    return Promise.all(calls.map((call) => call.catch((error) => error)));
  };

  test("a refused connection is named", async () => {
    const { url, close } = await startStranger(() => {});
    close();
    for (const error of await everyKindOfCall(url)) {
      expect(error).toBeInstanceOf(SpoolError);
      expect(error).toMatchObject({ code: "SPOOLER_UNAVAILABLE", retryable: true });
      expect(error.message).toContain(`${url}: connect ECONNREFUSED`);
    }
  });

  test.each([
    [502, "SPOOLER_UNAVAILABLE"],
    [200, "SPOOLER_UNAVAILABLE"],
    [401, "UNAUTHORIZED"],
    [413, "LIMIT_EXCEEDED"],
  ])("a proxy's page with status %i is %s", async (status, code) => {
    const { url } = await startStranger((_, response) =>
      response
        .writeHead(status, { "content-type": "text/html" })
        .end("<html>\n<h1>Ask your admin</h1></html>"),
    );
    for (const error of await everyKindOfCall(url)) {
      expect(error).toBeInstanceOf(SpoolError);
      expect(error).toMatchObject({
        code,
        message: expect.stringContaining(`HTTP ${status} Ask your admin`),
      });
    }
  });

  test("an abort stays an abort", async () => {
    const controller = new AbortController();
    const { url } = await startStranger(() => controller.abort());
    for (const error of await everyKindOfCall(url, controller.signal))
      expect(error).toBe(controller.signal.reason);
  });

  test("an export that breaks off does not pass for a whole one", async () => {
    const { url } = await startStranger(({ socket }, response) =>
      response.write("a,b\n", () => socket.destroy()),
    );
    const exporting = collect(createSpoolClient({ url, ...options }).export(spool));
    await expect(exporting).rejects.toMatchObject({ code: "SPOOLER_UNAVAILABLE" });
  });

  test("a body is read no faster than it is taken, and is closed on an abort", async () => {
    const requests: IncomingMessage[] = [];
    const { url } = await startStranger((request) => requests.push(request));
    const { state, body } = largeBody();
    const controller = new AbortController();
    const creating = createSpoolClient({ url, ...options }).create({}, body, controller);

    const request = await vi.waitUntil(() => requests[0], 10_000);
    for (let taken = 0; taken < 100 * MB; ) {
      const chunk = request.read();
      if (chunk) taken += chunk.length;
      else await once(request, "readable");
      expect(state.bytes - taken).toBeLessThan(64 * MB);
    }
    controller.abort();
    await expect(creating).rejects.toBe(controller.signal.reason);
    await vi.waitFor(() => expect(state.closed).toBe(true), 10_000);
    expect(state.bytes).toBeLessThan(500 * MB);
  });

  test("a refusal in the middle of an upload ends it with that error", async () => {
    const refusal = { code: "LIMIT_EXCEEDED", message: "The quota is full.", limit: "quota" };
    const { url } = await startStranger((request, response) => {
      request.once("data", () => response.writeHead(413).end(JSON.stringify({ error: refusal })));
    });
    const { state, body } = largeBody();
    const creating = createSpoolClient({ url, ...options }).create({}, body);
    await expect(creating).rejects.toMatchObject({ message: refusal.message, details: { limit: "quota" } });
    await vi.waitFor(() => expect(state.closed).toBe(true), 10_000);
    expect(state.bytes).toBeLessThan(500 * MB);
  });
});
