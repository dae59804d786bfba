import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { messageOf } from "@spindl/contracts";
import type { MCPServer } from "@spindl/mcp-server/mcp-server";
import { reserveStdout } from "@spindl/mcp-server/transports/stdio";
import { exitOnSignals, exitWithStdin } from "./exit.js";
import { listenOptions } from "./listen-options.js";
import type { OnDemandFlags, ServingFlags } from "./serving-flags.js";

async function load(path: string): Promise<MCPServer> {
  if (!existsSync(path)) throw new Error(`Cannot find the module ${path}.`);
  const module = await import(pathToFileURL(path).href).catch((error: NodeJS.ErrnoException) => {
    const hint = error.code === "ERR_UNKNOWN_FILE_EXTENSION" ? ". Compile it to JavaScript first." : "";
    throw new Error(`Cannot load ${path}: ${messageOf(error)}${hint}`);
  });
  // Not instanceof: the module may import its own copy of the package.
  if (typeof module.default?.runStdio === "function") return module.default;
  throw new Error(`${path} must export an MCPServer as default.`);
}

export async function run(path: string, flags: ServingFlags & OnDemandFlags): Promise<void> {
  const stdio = flags.transport === "stdio";
  const options = stdio ? undefined : listenOptions(flags);
  const stdout = reserveStdout();
  // The module makes its own server, which reads its settings from the environment.
  if (flags.compact) process.env.SPINDL_COMPACT = "true";
  if (flags.onDemand) process.env.SPINDL_ON_DEMAND = "true";
  if (flags.pin) process.env.SPINDL_PIN = flags.pin.join();
  const server = await load(path);
  exitOnSignals(server);
  if (stdio) {
    exitWithStdin(server);
    return server.runStdio();
  }
  const { url } = await (flags.transport === "http" ? server.runHttp(options) : server.runSse(options));
  stdout.write(`${url}\n`);
}
