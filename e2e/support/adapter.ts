import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { Client as OldClient } from "@modelcontextprotocol/sdk/client/index.js";
import { SSEClientTransport } from "@modelcontextprotocol/sdk/client/sse.js";
import { StreamableHTTPClientTransport as OldHttpTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { StdioServerTransport } from "@modelcontextprotocol/server/stdio";
import { afterAll, vi } from "vitest";
import { built } from "./service.js";

// biome-ignore lint/suspicious/noExplicitAny: tests read replies of every shape
export type Json = any;
export type Era = "legacy" | "modern";
export type TransportName = "stdio" | "http" | "sse";

export const repoFile = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
export const eventually = <Value>(check: () => Value | Promise<Value>) =>
  vi.waitFor(check, { timeout: 30_000, interval: 25 });

const cleanups: (() => unknown)[] = [];
afterAll(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "spindl-test-"));
  cleanups.push(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs the built command to its end, with standard input closed. */
export function spindl(args: string[], env: Record<string, string> = {}) {
  return new Promise<{ code: unknown; stdout: string; stderr: string }>((resolve) => {
    const options = { env: { ...process.env, ...env } };
    execFile(process.execPath, [built("cli.js"), ...args], options, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    ).stdin?.end();
  });
}

/** Starts a Node program that ends with the test file at the latest. */
export function startNode(args: string[], env: Record<string, string> = {}) {
  const child = spawn(process.execPath, args, { env: { ...process.env, ...env } });
  let log = "";
  child.stderr.on("data", (chunk) => {
    log += chunk;
  });
  const exited = once(child, "exit");
  const stop = (signal: NodeJS.Signals = "SIGTERM") => {
    child.kill(signal);
    return exited;
  };
  cleanups.push(stop);
  return { child, exited, stop, log: () => log };
}

/** Starts a Node program that prints its URL when it listens. */
export async function startListener(args: string[], env?: Record<string, string>) {
  const started = startNode(args, env);
  const [url] = await Promise.race([once(createInterface(started.child.stdout), "line"), started.exited]);
  if (typeof url !== "string") throw new Error(`It did not listen: ${started.log()}`);
  return { ...started, url };
}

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
  /** Answers the server's questions. Without it, the client declares no capabilities. */
  answer?: (question: { method: string; params?: Json }) => Json;
}

async function open(transport: Json, { era = "legacy", answer }: ClientOptions) {
  const info = { name: "test", version: "1" };
  const capabilities = answer ? { elicitation: {}, sampling: {}, roots: { listChanged: true } } : {};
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

/** The processes below one, at any depth. */
export async function descendants(pid: number | undefined): Promise<number[]> {
  const rows = await processTable();
  const below = (parent?: number): number[] =>
    rows.filter((row) => row.parent === parent).flatMap((row) => [row.pid, ...below(row.pid)]);
  return below(pid);
}

export async function stillRunning(pids: number[]) {
  return (await processTable()).map(({ pid }) => pid).filter((pid) => pids.includes(pid));
}

/** Without zombies, which a container may never reap. */
async function processTable() {
  const table = await new Promise<string>((resolve, reject) => {
    execFile("ps", ["-A", "-o", "pid=,ppid=,stat="], (error, stdout) =>
      error ? reject(error) : resolve(stdout),
    );
  });
  const rows = table
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/));
  return rows
    .filter(([, , state]) => !state?.startsWith("Z"))
    .map(([pid, parent]) => ({ pid: Number(pid), parent: Number(parent) }));
}
