import { Adapter } from "../adapter.js";
import { runStdio } from "../transports/stdio.js";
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
  const { listen } = await import("../transports/listen.js");
  console.log((await listen(adapter, flags.transport, listenOptions(flags))).url);
}
