// What the routes of both HTTP transports have in common.
import type { ServerResponse } from "node:http";
import { type AuthInfo, isJsonContentType, PARSE_ERROR, readRequestBody } from "@modelcontextprotocol/server";

const MAX_BODY_MB = 32;

/** Writes the response itself, as the SDK's SSE transport must. */
export type Takeover = (outgoing: ServerResponse) => Promise<void>;

/** By path. The first is the one that clients are given. */
export type Routes = Record<string, (request: Request, authInfo?: AuthInfo) => Promise<Response | Takeover>>;

/** An HTTP error with the JSON-RPC body that MCP clients expect. */
export function refusal(status: number, message: string, code = -32000, id: unknown = null): Response {
  return Response.json({ jsonrpc: "2.0", error: { code, message }, id }, { status });
}

/** The 404 for an unknown session, and for another caller's too, so that nobody learns which ones exist. */
export function sessionNotFound(): Response {
  return refusal(404, "Session not found", -32001);
}

/** A POST's JSON, or the response that refuses it. */
export async function readBody(request: Request): Promise<{ body: unknown } | Response> {
  if (!isJsonContentType(request.headers.get("content-type"))) {
    return refusal(415, "Content-Type must be application/json.");
  }
  try {
    const read = await readRequestBody(request, MAX_BODY_MB * 1024 * 1024);
    if (read.tooLarge) return refusal(413, `A request may have at most ${MAX_BODY_MB} MB.`);
    return { body: JSON.parse(read.text) };
  } catch {
    return refusal(400, "Parse error: the body is not JSON.", PARSE_ERROR);
  }
}
