import { Adapter } from "@spindl/mcp-server/adapter";
import { runStdio } from "@spindl/mcp-server/transports/stdio";
import { exitOnSignals, exitWithStdin } from "./exit.js";
import { listenOptions } from "./listen-options.js";
import type { ServingFlags } from "./serving-flags.js";

export async function mcp(flags: ServingFlags & { check?: boolean }): Promise<void> {
  const adapter = new Adapter(
    { prefix: "spindl", spooler: {}, compact: flags.compact },
    { listing: { builtIns: "bare" }, servers: () => [] },
  );
  exitOnSignals(adapter);
  if (flags.check) return (await import("./check.js")).checkAdapter(adapter);
  if (flags.transport === "stdio") {
    exitWithStdin(adapter);
    return runStdio(adapter);
  }
  const { listen } = await import("@spindl/mcp-server/transports/listen");
  console.log((await listen(adapter, flags.transport, listenOptions(flags))).url);
}
