import { defineTool, MCPServer } from "spindl";
import { z } from "zod";

const listDevices = defineTool({
  name: "list_devices",
  description: "List monitored devices",
  category: "inventory",
  input: z.object({ limit: z.number().int().min(1).max(500).default(50) }),
  guide: "Narrow a long answer with @spooler_sql.",
  spoolerAutoDetect: true,
  execute: ({ limit }) =>
    Array.from({ length: limit }, (_, id) => ({
      id,
      hostname: `host-${id}`,
      os: ["linux", "windows", "macos"][id % 3],
      open_alerts: (id * 7) % 11,
    })),
});

const server = new MCPServer({ prefix: "secops", spooler: {} });
server.register(listDevices);

export default server;
