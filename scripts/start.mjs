// npm start: keeps the example stack running. `npm start -- --ports 7701,8003,8004` moves it.
import { once } from "node:events";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { startStack } from "./stack.mjs";

try {
  const { values } = parseArgs({ options: { ports: { type: "string", default: "7700,8001,8002" } } });
  const ports = values.ports.split(",");
  if (ports.length !== 3) throw new Error("--ports takes three: for the service, flights and airports.");
  const stopping = Promise.race(["SIGINT", "SIGTERM", "SIGHUP"].map((signal) => once(process, signal)));
  const env = { SPOOLER_DB_PATH: process.env.SPOOLER_DB_PATH ?? resolve(".cache/stack/catalog.db") };
  const { spool, flights, airports, stop, failure } = await startStack({ ports, env });

  const mcpServers = { flights: { type: "http", url: flights }, airports: { type: "http", url: airports } };
  console.log(`The dashboard is at ${spool}\n\nPaste this into your MCP client's configuration:\n`);
  console.log(`${JSON.stringify({ mcpServers }, null, 2)}\n\nPress Ctrl+C to stop.`);

  const reason = await Promise.race([stopping, failure]);
  await stop();
  if (reason instanceof Error) throw reason;
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
