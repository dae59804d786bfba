import { defineTool, MCPServer } from "spindl";
import { z } from "zod";

const server = new MCPServer({ prefix: "bench", spooler: {} });
server.registerAll([
  defineTool({
    name: "echo",
    description: "Echo",
    input: z.object({ text: z.string() }),
    spoolerAutoDetect: true,
    execute: ({ text }) => ({ text }),
  }),
  defineTool({
    name: "stream",
    description: "Generated records",
    input: z.object({ rows: z.number() }),
    async *execute({ rows }) {
      for (let id = 0; id < rows; id++)
        yield { id, name: `item ${id}`, group: `g${id % 20}`, price: (id % 9973) / 100 };
    },
  }),
]);
await server.runStdio();
