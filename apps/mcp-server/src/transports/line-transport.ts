import type { Readable, Writable } from "node:stream";
import { StringDecoder } from "node:string_decoder";
import type { JSONRPCMessage, Transport } from "@modelcontextprotocol/server";
import { stringifyJson, withEveryDigit } from "@spindl/contracts";

const NEWLINE = 10;
/** Just under the longest string that V8 can hold. */
const MAX_MESSAGE_BYTES = 510 * 1024 * 1024;

/** Digits beyond a double's are kept only in structured results: the SDK expects numbers everywhere else. */
function parseMessage(line: string): JSONRPCMessage | undefined {
  try {
    const plain = JSON.parse(line);
    if (plain?.jsonrpc !== "2.0") return undefined;
    if (plain.result?.structuredContent === undefined) return plain;
    plain.result.structuredContent = (withEveryDigit(line, plain) as typeof plain).result.structuredContent;
    return plain;
  } catch {
    return undefined;
  }
}

/** JSON-RPC with a message on each line: the stdio transport, towards a client or an upstream. */
export class LineTransport implements Transport {
  onmessage?: Transport["onmessage"];
  onerror?: Transport["onerror"];
  onclose?: Transport["onclose"];
  /** Sees each message before `onmessage` does. */
  onarrival?: (message: JSONRPCMessage) => void;
  /** Gets each line that is no message, such as a banner. */
  onnoise?: (line: string) => void;
  /** Why the connection ended, if the other side was the cause. */
  fault?: string;
  /** The line so far. As text, because memory that thousands of small buffers took is never given back. */
  #pending = "";
  readonly #decoder = new StringDecoder();
  #bytes = 0;
  #closed = false;

  constructor(
    private readonly input: Readable,
    private readonly output: Pick<Writable, "write">,
  ) {}

  async start(): Promise<void> {
    const close = (): void => void this.close();
    this.input.on("data", this.#read).on("end", close).on("close", close).on("error", close);
  }

  async send(message: JSONRPCMessage): Promise<void> {
    if (this.#closed) throw new Error("The connection is closed.");
    const hasData =
      "result" in message
        ? message.result.structuredContent !== undefined
        : "method" in message && message.method === "tools/call";
    this.output.write(`${hasData ? stringifyJson(message) : JSON.stringify(message)}\n`);
  }

  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    this.#pending = "";
    this.input.off("data", this.#read).pause();
    this.onclose?.();
  }

  /** Looks at each byte once and joins a line's chunks once, so time is linear in a message's size. */
  readonly #read = (chunk: Buffer): void => {
    let from = 0;
    for (let end = chunk.indexOf(NEWLINE); end >= 0; end = chunk.indexOf(NEWLINE, from)) {
      const line = this.#pending + this.#decoder.end(chunk.subarray(from, end));
      this.#pending = "";
      this.#bytes = 0;
      from = end + 1;
      this.#deliver(line);
    }
    if (from === chunk.length) return;
    this.#pending += this.#decoder.write(chunk.subarray(from));
    this.#bytes += chunk.length - from;
    if (this.#bytes <= MAX_MESSAGE_BYTES) return;
    this.fault = `it sent a message of over ${MAX_MESSAGE_BYTES / 1024 / 1024} MB`;
    void this.close();
  };

  #deliver(line: string): void {
    // A banner with no newline, or a byte-order mark, may stand before the first message.
    const message = parseMessage(line.slice(Math.max(line.indexOf("{"), 0)));
    if (message) {
      this.onarrival?.(message);
      this.onmessage?.(message);
    } else if (line.trim()) this.onnoise?.(line);
  }
}
