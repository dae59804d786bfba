/** An HTTP error with the JSON-RPC body that MCP clients expect. */
export function refusal(status: number, message: string, code = -32000, id: unknown = null): Response {
  return Response.json({ jsonrpc: "2.0", error: { code, message }, id }, { status });
}

/** Also the answer for another caller's session, so that nobody learns which ones exist. */
export function sessionNotFound(): Response {
  return refusal(404, "Session not found", -32001);
}
