// Real MCP clients of both protocol eras, on every transport.
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { Client as OldClient } from "@modelcontextprotocol/sdk/client/index.js";
import { SSEClientTransport } from "@modelcontextprotocol/sdk/client/sse.js";
import { StreamableHTTPClientTransport as OldHttpTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { StdioServerTransport } from "@modelcontextprotocol/server/stdio";
import { built } from "./files.js";
import { cleanups, startListener, startNode } from "./processes.js";

// biome-ignore lint/suspicious/noExplicitAny: tests read replies of every shape
export type Json = any;
export type Era = "legacy" | "modern";
export type TransportName = "stdio" | "http" | "sse";

/** Starts `spindl run` or `spindl wrap` on a free port. */
export function startAdapter(
  [command = "", ...args]: string[],
  transport = "http",
  env?: Record<string, string>,
) {
  return startListener([built("cli.js"), command, "--transport", transport, "--port", "0", ...args], env);
}

export interface ClientOptions {
  /** "legacy" is the 1.x client, and "modern" the 2.x client pinned to 2026-07-28. */
  era?: Era;
  headers?: Record<string, string>;
  env?: Record<string, string>;
  /** How it introduces itself. */
  info?: { name: string; version: string };
  extensions?: Json;
  /** Answers the server's questions. Without it, the client declares no capabilities. */
  answer?: (question: { method: string; params?: Json }) => Json;
}

async function open(transport: Json, options: ClientOptions) {
  const { era = "legacy", answer, info = { name: "test", version: "1" }, extensions } = options;
  const questions = answer ? { elicitation: {}, sampling: {}, roots: { listChanged: true } } : {};
  const capabilities = { ...questions, ...(extensions && { extensions }) };
  const modern = era === "modern";
  const client: Json = modern
    ? new Client(info, { capabilities, versionNegotiation: { mode: { pin: "2026-07-28" } } })
    : new OldClient(info, { capabilities });
  const heard: { method: string; params?: Json }[] = [];
  client.fallbackNotificationHandler = async (notification: Json) => void heard.push(notification);
  if (answer) client.fallbackRequestHandler = async (question: Json) => answer(question);
  if (answer && modern) {
    for (const method of ["elicitation/create", "sampling/createMessage", "roots/list"]) {
      client.setRequestHandler(method, answer);
    }
  }
  await client.connect(transport);
  cleanups.push(() => client.close());

  const call = (name: string, args: Json = {}, options?: Json): Promise<Json> => {
    const params = {
      name,
      arguments: args,
      ...(modern && { _meta: { "io.modelcontextprotocol/logLevel": "info" } }),
    };
    return modern ? client.callTool(params, options) : client.callTool(params, undefined, options);
  };
  const text = async (name: string, args?: Json): Promise<string> => (await call(name, args)).content[0].text;
  return {
    client,
    transport,
    call,
    text,
    json: async (name: string, args?: Json): Promise<Json> => JSON.parse(await text(name, args)),
    names: async (): Promise<string[]> => (await client.listTools()).tools.map((tool: Json) => tool.name),
    /** The parameters of the notifications of one kind so far. */
    heard: (kind: string) =>
      heard.filter(({ method }) => method === `notifications/${kind}`).map(({ params }) => params),
    /** Asks for list changes and these resources' updates, as each era does. */
    listen: (...uris: string[]): Promise<Json> =>
      modern
        ? client.listen({ toolsListChanged: true, promptsListChanged: true, resourceSubscriptions: uris })
        : Promise.all(uris.map((uri) => client.subscribeResource({ uri }))),
  };
}

export type TestClient = Awaited<ReturnType<typeof open>>;

export function connectUrl(url: string, options: ClientOptions = {}) {
  const Http = options.era === "modern" ? StreamableHTTPClientTransport : OldHttpTransport;
  const Transport = url.endsWith("/sse") ? SSEClientTransport : Http;
  return open(new Transport(new URL(url), { requestInit: { headers: options.headers } }), options);
}

/** Connects to a Node program's standard input and output, keeping hold of the process. */
export async function connectNode(args: string[], options: ClientOptions = {}) {
  const started = startNode(args, options.env);
  const transport = new StdioServerTransport(started.child.stdout, started.child.stdin);
  return { ...started, ...(await open(transport, options)) };
}

/** Starts `spindl run` or `spindl wrap` and connects to it. */
export async function connectAdapter(
  args: string[],
  transport: TransportName = "stdio",
  options: ClientOptions = {},
) {
  if (transport === "stdio") return connectNode([built("cli.js"), ...args], options);
  const started = await startAdapter(args, transport, options.env);
  return { ...started, ...(await connectUrl(started.url, options)) };
}
