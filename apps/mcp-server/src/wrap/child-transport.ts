import type { Readable } from "node:stream";
import { isDeepStrictEqual } from "node:util";
import type { JSONRPCMessage } from "@modelcontextprotocol/client";
import { LineTransport } from "../transports/line-transport.js";
import { type Child, STDERR_KEPT, startChild } from "./child.js";
import type { CommandTarget } from "./upstream-spec.js";

/** An upstream's process, spoken to on its standard input and output. */
export class ChildTransport extends LineTransport {
  /** The SDK recognises a stdio transport by its `pid` and `stderr`. */
  readonly pid: number | undefined;
  readonly stderr: Readable;
  readonly #child: Child;
  readonly #exited: Promise<unknown>;
  #closing?: Promise<void>;

  constructor(target: CommandTarget) {
    const child = target.started?.pop() ?? startChild(target);
    super(child.process.stdout, child.process.stdin);
    this.#child = child;
    // The answer may be waiting already, and must not be read before the SDK has asked.
    if (child.sentAhead) child.process.stdout.pause();
    this.pid = child.process.pid;
    this.stderr = child.process.stderr;
    this.onnoise = (line) => process.stderr.write(`${line.slice(0, STDERR_KEPT)}\n`);
    this.#exited = child.ended.then((why) => {
      this.fault ??= why;
      void this.close();
    });
  }

  override async send(message: JSONRPCMessage): Promise<void> {
    const { sentAhead, process: child } = this.#child;
    if (sentAhead) {
      this.#child.sentAhead = undefined;
      child.stdout.resume();
      if (isDeepStrictEqual(message, sentAhead)) return;
    }
    return super.send(message);
  }

  override close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  async #close(): Promise<void> {
    const { process: child, tree } = this.#child;
    child.stdin.end();
    const treeEnded = tree?.end().then(() => child.kill("SIGKILL"));
    await this.#exited;
    await super.close();
    await treeEnded;
    child.stdout.destroy();
    child.stderr.destroy();
  }
}
