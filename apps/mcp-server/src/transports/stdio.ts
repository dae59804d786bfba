import type { Writable } from "node:stream";
import {
  CLIENT_CAPABILITIES_META_KEY,
  type ClientCapabilities,
  type Server,
} from "@modelcontextprotocol/server";
import { serveStdio } from "@modelcontextprotocol/server/stdio";
import type { Adapter } from "../adapter.js";
import type { Era, Fields } from "../calls/client-call.js";
import { log, startLogging } from "../log.js";
import { createServer } from "../protocol/create-server.js";
import { followChanges, listenRequest, Watches } from "../protocol/follow-changes.js";
import { LineTransport } from "./line-transport.js";

/** Kept on the stream, as `spindl run` and the module that it loads may each have a copy of this package. */
const PROTOCOL_OUTPUT = Symbol.for("spindl.protocolOutput");
type Output = Pick<Writable, "write">;

/** From now on, whatever else writes to standard output, such as `console.log`, goes to standard error. */
export function reserveStdout(): Output {
  const stdout: NodeJS.WriteStream & { [PROTOCOL_OUTPUT]?: Output } = process.stdout;
  if (stdout[PROTOCOL_OUTPUT]) return stdout[PROTOCOL_OUTPUT];
  stdout[PROTOCOL_OUTPUT] = { write: stdout.write.bind(stdout) };
  stdout.write = process.stderr.write.bind(process.stderr);
  // A client that has gone leaves broken pipes, and the end of standard input follows.
  for (const stream of [stdout, process.stderr]) stream.on("error", () => {});
  return stdout[PROTOCOL_OUTPUT];
}

/** For `wrap`, whose upstreams are told what the one client can do, and may turn to it at any time. */
export interface StdioHooks {
  /** The client's first request waits for this. */
  prepare(era: Era, capabilities: ClientCapabilities): Promise<void>;
  adopt(client: Server): void;
}

/** Serves until standard input ends, which closes the adapter. */
export function runStdio(adapter: Adapter, hooks?: StdioHooks): void {
  startLogging(adapter.settings.logLevel ?? "warn");
  const transport = new LineTransport(process.stdin, reserveStdout());
  const watches = new Watches(adapter);
  let capabilities: unknown;
  transport.onnoise = () => log("warn", "stdio.ignored", { reason: "A line is not a JSON-RPC message." });
  transport.onarrival = (message) => {
    if (!("method" in message)) return;
    const params: Fields = message.params ?? {};
    capabilities ??= params.capabilities ?? message.params?._meta?.[CLIENT_CAPABILITIES_META_KEY];
    if (message.method === "notifications/cancelled") watches.release(params.requestId);
    const listen = listenRequest(message);
    if (listen)
      void watches.holdListen(listen.id, listen, (update) => transport.send(update).catch(() => {}));
  };
  const served = serveStdio(
    async ({ era }) => {
      // The SDK builds its schemas for its first server, which may as well happen while the upstreams start.
      if (hooks) setImmediate(() => createServer(adapter, era));
      await hooks?.prepare(era, capabilities ?? {});
      const server = followChanges(adapter, createServer(adapter, era), watches);
      hooks?.adopt(server);
      return server;
    },
    { transport },
  );
  adapter.onClose(served.close);
  const { onclose } = transport;
  transport.onclose = () => {
    onclose?.();
    void adapter.close();
  };
}
