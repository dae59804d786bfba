import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { startChild } from "./child.js";
import { ChildTransport } from "./child-transport.js";

test("the answer to a request that was sent ahead is read only once the same request is sent", async () => {
  const [request, answer] = [{ method: "initialize" }, { result: {} }].map((part) => ({
    jsonrpc: "2.0",
    id: 0,
    ...part,
  }));
  const code = `console.log(${JSON.stringify(JSON.stringify(answer))}); console.error("answered"); process.stdin.pipe(process.stdout)`;
  const target = { command: process.execPath, args: ["-e", code] };
  const child = { ...startChild(target), sentAhead: request };
  await once(child.process.stderr, "data");
  await vi.waitUntil(() => child.process.stdout.readableLength > 0);
  const transport = new ChildTransport({ ...target, started: [child] });
  onTestFinished(() => transport.close());
  const received = [];
  transport.onmessage = (message) => received.push(message);

  // As when a client's message begins the connection: what a stream then schedules runs before any promise.
  await new Promise((resolve) => process.nextTick(() => resolve(transport.start())));
  await sleep(20);
  expect(received).toEqual([]);
  const next = { jsonrpc: "2.0", method: "echoed" };
  for (const message of [request, next]) await transport.send(message as never);
  await vi.waitFor(() => expect(received).toEqual([answer, next]));
});
