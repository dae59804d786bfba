// The reference: a server on the SDK alone. It is also the upstream for `wrap`.
import { readFileSync } from "node:fs";
import { McpServer } from "@modelcontextprotocol/server";
import { serveStdio } from "@modelcontextprotocol/server/stdio";
import { z } from "zod";

const files = new Map();
const asText = (text) => ({ content: [{ type: "text", text }] });

serveStdio(() => {
  const server = new McpServer({ name: "bare", version: "1.0.0" });
  server.registerTool(
    "echo",
    { description: "Echo", inputSchema: z.object({ text: z.string() }) },
    ({ text }) => asText(JSON.stringify({ text })),
  );
  server.registerTool(
    "file",
    { description: "A file", inputSchema: z.object({ path: z.string() }) },
    ({ path }) => {
      if (!files.has(path)) files.set(path, readFileSync(path, "utf8"));
      return asText(files.get(path));
    },
  );
  return server;
});
