// Serves the instructions and tool definitions in a JSON file. A call gives back what it was sent.
import { readFileSync } from "node:fs";
import { Server } from "@modelcontextprotocol/sdk/server/index.js";
import { StdioServerTransport } from "@modelcontextprotocol/sdk/server/stdio.js";
import { CallToolRequestSchema, ListToolsRequestSchema } from "@modelcontextprotocol/sdk/types.js";

const { instructions, tools } = JSON.parse(readFileSync(process.argv[2], "utf8"));
const server = new Server({ name: "listed", version: "1" }, { capabilities: { tools: {} }, instructions });
server.setRequestHandler(ListToolsRequestSchema, () => ({ tools }));
server.setRequestHandler(CallToolRequestSchema, ({ params }) => ({
  content: [{ type: "text", text: JSON.stringify({ ran: params.name, with: params.arguments }) }],
}));
await server.connect(new StdioServerTransport());
