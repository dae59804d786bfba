// What an upstream is first told. This module imports little, as `spindl wrap` sends it before it loads the adapter.
import type { Readable } from "node:stream";
import type { ClientCapabilities } from "@modelcontextprotocol/client";
import { VERSION } from "@spindl/core/version";
import type { Child } from "./child.js";

export const CLIENT_INFO = { name: "spindl", version: VERSION };
/** The newest revision that has `initialize`, which is the one that the SDK offers. */
const OFFERED_REVISION = "2025-11-25";

export const QUESTIONS = {
  elicitation: "elicitation/create",
  sampling: "sampling/createMessage",
  roots: "roots/list",
} as const;

/** Needs methods of its own, which the adapter does not serve. */
const TASKS_EXTENSION = "io.modelcontextprotocol/tasks";

/** The capabilities that the adapter can carry between a client and an upstream. */
export function relayed(capabilities: ClientCapabilities): ClientCapabilities {
  const questions = Object.entries(capabilities).filter(([name]) => Object.hasOwn(QUESTIONS, name));
  const { [TASKS_EXTENSION]: _, ...extensions } = capabilities.extensions ?? {};
  return { ...Object.fromEntries(questions), ...(Object.keys(extensions).length > 0 && { extensions }) };
}

/** What the client can do, if all that it has sent so far is `initialize`. The stream keeps that message. */
function announcedOn(input: Readable): ClientCapabilities | undefined {
  if (input.readableLength === 0) return undefined;
  const sent: Buffer = input.read();
  input.unshift(sent);
  try {
    const { method, params } = JSON.parse(sent.toString());
    return method === "initialize" ? relayed(params.capabilities) : undefined;
  } catch {
    return undefined;
  }
}

/** Sends the first request that the SDK's client would, so that the upstream works on it while the SDK loads. */
export function greetAhead(child: Child, fromClient: Readable): void {
  const capabilities = announcedOn(fromClient);
  if (!capabilities) return;
  const params = { protocolVersion: OFFERED_REVISION, capabilities, clientInfo: CLIENT_INFO };
  child.sentAhead = { method: "initialize", params, jsonrpc: "2.0", id: 0 };
  child.process.stdin.write(`${JSON.stringify(child.sentAhead)}\n`);
}
