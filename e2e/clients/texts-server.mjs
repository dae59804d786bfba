// A stdio server that sends a file as text, and if asked as `structuredContent` too.
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";

const properties = { path: { type: "string" }, structured: { type: "boolean" } };
const tool = {
  name: "send",
  description: "Sends a file.",
  inputSchema: { type: "object", properties },
  annotations: { readOnlyHint: true },
};

const METHODS = {
  initialize: ({ protocolVersion }) => ({
    protocolVersion,
    capabilities: { tools: {} },
    serverInfo: { name: "texts", version: "1" },
  }),
  "tools/list": () => ({ tools: [tool] }),
  "tools/call"({ arguments: { path, structured } }) {
    const text = readFileSync(path, "utf8");
    return { content: [{ type: "text", text }], ...(structured && { structuredContent: { text } }) };
  },
};

for await (const line of createInterface({ input: process.stdin })) {
  const { id, method, params } = JSON.parse(line);
  if (id === undefined) continue;
  const answer = METHODS[method]
    ? { result: METHODS[method](params) }
    : { error: { code: -32601, message: "Method not found" } };
  console.log(JSON.stringify({ jsonrpc: "2.0", id, ...answer }));
}
