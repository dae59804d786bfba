// An upstream that gives generated orders a hundred at a time or singly, and takes `ms` for each call.
import { setTimeout as sleep } from "node:timers/promises";
import { McpServer } from "@modelcontextprotocol/server";
import { serveStdio } from "@modelcontextprotocol/server/stdio";
import { z } from "zod";

const PAGE_ROWS = 100;

const order = (index) => ({
  id: `ord_${index}`,
  customer: `Customer ${index % 977}`,
  amount: (index * 37) % 1000,
  status: ["open", "paid", "sent"][index % 3],
  created_at: new Date(1.7e12 + index * 60_000).toISOString(),
});

serveStdio(() => {
  const server = new McpServer({ name: "paged", version: "1.0.0" });
  const inputSchema = z.object({ pages: z.number(), ms: z.number(), cursor: z.string().optional() });
  server.registerTool(
    "orders",
    { description: "Orders", inputSchema },
    async ({ pages, ms, cursor = "0" }) => {
      if (ms > 0) await sleep(ms);
      const page = Number(cursor);
      const results = Array.from({ length: PAGE_ROWS }, (_, row) => order(page * PAGE_ROWS + row));
      const next_cursor = page + 1 < pages ? String(page + 1) : null;
      return { content: [{ type: "text", text: JSON.stringify({ results, next_cursor }) }] };
    },
  );
  server.registerTool(
    "order",
    {
      description: "One order",
      inputSchema: z.object({ id: z.number(), ms: z.number() }),
      annotations: { readOnlyHint: true },
    },
    async ({ id, ms }) => {
      if (ms > 0) await sleep(ms);
      return {
        content: [{ type: "text", text: JSON.stringify({ ...order(id), note: `Note ${id}. `.repeat(200) }) }],
      };
    },
  );
  return server;
});
