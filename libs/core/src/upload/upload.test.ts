import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { createSpoolClient } from "@spindl/contracts/client";
import { expect, onTestFinished, test } from "vitest";
import { RecordStream } from "./record-stream.js";
import { upload } from "./upload.js";

const { signal } = new AbortController();

async function uploadToSilence(body: string | RecordStream) {
  const silent = createServer(() => undefined);
  await once(silent.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void silent.close().closeAllConnections());
  const client = createSpoolClient({ url: `http://127.0.0.1:${(silent.address() as AddressInfo).port}` });
  const sending = upload({
    connect: async () => client,
    request: { idempotency_key: "k" },
    body,
    signal,
    patienceMs: 500,
  });
  await expect(sending).rejects.toThrow("The spool service was silent");
}

test("a silent service is given up", () => uploadToSilence("[1]"));

test("a stream is read no further than the service takes it, and can be sent again", async () => {
  async function* records() {
    for (let id = 0; id < 200_000; id++) yield "x".repeat(1000);
  }
  const context = { signal, reportProgress: async () => undefined };
  const stream = new RecordStream(records(), context, JSON.stringify);
  onTestFinished(() => stream.close());
  await uploadToSilence(stream);
  expect(stream.count).toBeLessThan(50_000);
  expect(stream.canReplay).toBe(true);
});
