import { PassThrough } from "node:stream";
import fc from "fast-check";
import { expect, test } from "vitest";
import { LineTransport } from "./line-transport.js";

async function open() {
  const [input, written, messages] = [new PassThrough(), [] as string[], [] as unknown[]];
  const transport = new LineTransport(input, { write: (line: string) => written.push(line) > 0 });
  transport.onmessage = (message) => messages.push(message);
  await transport.start();
  return { transport, written, messages, feed: (chunk: Buffer) => input.emit("data", chunk) };
}

test("messages come out whole wherever their bytes are cut", async () => {
  const texts = fc.array(fc.string({ unit: "grapheme" }), { minLength: 1 });
  const whole = fc.asyncProperty(texts, fc.integer({ min: 1, max: 40 }), async (methods, size) => {
    const { messages, feed } = await open();
    const sent = methods.map((method) => ({ jsonrpc: "2.0", method }));
    const bytes = Buffer.from(
      `\ufeff${sent.map((message) => `${JSON.stringify(message)}\r\nnoise\n`).join("")}`,
    );
    for (let at = 0; at < bytes.length; at += size) feed(bytes.subarray(at, at + size));
    expect(messages).toEqual(sent);
  });
  await fc.assert(whole, { seed: 1 });
});

test("a structured result keeps every digit on its way through", async () => {
  const { transport, written, messages, feed } = await open();
  const line = '{"jsonrpc":"2.0","id":1,"result":{"structuredContent":{"id":18446744073709551615}}}\n';
  feed(Buffer.from(line));
  await transport.send(messages[0] as never);
  expect(written).toEqual([line]);
});

test("a line that never ends closes the connection, and says why", async () => {
  const { transport, feed } = await open();
  const megabyte = Buffer.alloc(1024 * 1024, "x");
  for (let count = 0; count < 511; count++) feed(megabyte);
  expect(transport.fault).toBe("it sent a message of over 510 MB");
  await expect(transport.send({ jsonrpc: "2.0", method: "ping" })).rejects.toThrow("closed");
});
