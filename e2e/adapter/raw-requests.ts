// For what a well-behaved client would never send.
import type { Json } from "../support/adapter.js";

type HeaderValues = Record<string, string>;

export async function post(url: string, message: object, headers: HeaderValues = {}) {
  const response = await fetch(url, {
    method: "POST",
    headers: {
      "content-type": "application/json",
      accept: "application/json, text/event-stream",
      ...headers,
    },
    body: JSON.stringify({ jsonrpc: "2.0", id: 1, ...message }),
  });
  const body: Json = JSON.parse(/\{.*\}/.exec(await response.text())?.[0] ?? "null");
  return { status: response.status, headers: response.headers, body };
}

export const INITIALIZE = {
  method: "initialize",
  params: { protocolVersion: "2025-11-25", capabilities: {}, clientInfo: { name: "test", version: "1" } },
};

/** Opens a session, and gives the header that names it. */
export async function initialize(url: string, headers?: HeaderValues) {
  return { "mcp-session-id": (await post(url, INITIALIZE, headers)).headers.get("mcp-session-id") as string };
}

export function modernCall(url: string, params: Json, headers?: HeaderValues) {
  const _meta = {
    "io.modelcontextprotocol/protocolVersion": "2026-07-28",
    "io.modelcontextprotocol/clientCapabilities": { elicitation: {} },
  };
  const mirrored = {
    "mcp-protocol-version": "2026-07-28",
    "mcp-method": "tools/call",
    "mcp-name": params.name,
  };
  return post(url, { method: "tools/call", params: { ...params, _meta } }, { ...mirrored, ...headers });
}
