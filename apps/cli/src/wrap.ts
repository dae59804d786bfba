import { setTimeout as delay } from "node:timers/promises";
import { compileEagerly } from "@spindl/contracts/eager-compiling";
import { log, startLogging } from "@spindl/mcp-server/log";
import { runStdio } from "@spindl/mcp-server/transports/stdio";
import type { Audience } from "@spindl/mcp-server/wrap/relay";
import type { CommandTarget } from "@spindl/mcp-server/wrap/upstream-spec";
import { ANY_CLIENT, Wrapper } from "@spindl/mcp-server/wrap/wrapper";
import { exitOnSignals, exitWithStdin, fail } from "./exit.js";
import { listenOptions } from "./listen-options.js";
import { returnMemoryAfterLargeResults } from "./return-memory.js";
import type { WrapFlags } from "./wrap-flags.js";
import { upstreamSpecs } from "./wrap-specs.js";

/** With no word from a client by then, a person is probably trying the command by hand. */
const NO_CLIENT_MS = 3000;
/** By this long after the upstreams are ready, a waiting client has its list of tools. */
const LISTED_MS = 200;

/** With nothing to serve, an exit is what makes a client show the cause. */
async function startOrFail(wrapper: Wrapper, audience: Audience): Promise<void> {
  await wrapper.start(audience);
  setTimeout(compileEagerly, LISTED_MS).unref();
  const down = wrapper.unavailable();
  if (wrapper.adapter.closing) return;
  // An upstream that only needs a sign-in joins as soon as the user has signed in.
  const awaitsSignIn = wrapper.upstreams.some(({ supervisor }) => supervisor.needsSignIn);
  if (down.length === wrapper.upstreams.length && !awaitsSignIn) {
    fail(down.map(({ name, reason }) => `Cannot start "${name}": ${reason}`).join("; "));
  }
  for (const { name, reason } of down) log("warn", "upstream.down", { upstream: name, reason });
  for (const reason of wrapper.unmatched()) log("warn", "pattern.unmatched", { reason });
}

/** The upstreams are greeted after the client's first message, which says what it can do. */
async function serveStdio(wrapper: Wrapper, heard: Promise<void>): Promise<void> {
  const start = (audience: Audience): Promise<void> => startOrFail(wrapper, audience);
  await Promise.race([heard, delay(NO_CLIENT_MS)]);
  if (process.stdin.readableLength === 0) {
    await Promise.race([start({ ...ANY_CLIENT, era: "legacy", users: "only client" }), delay(NO_CLIENT_MS)]);
  }
  exitWithStdin(wrapper.adapter);
  runStdio(wrapper.adapter, wrapper.stdioHooks(start));
}

/** `heard` is given on stdio, and resolves once the client has sent something or has gone. */
export async function wrap(
  command: CommandTarget | undefined,
  flags: WrapFlags,
  heard?: Promise<void>,
): Promise<void> {
  const { prefix = "spindl", keepNames, maxConnections, transport, lean, compact, onDemand, pin } = flags;
  const wrapper = new Wrapper(await upstreamSpecs(command, flags), {
    prefix,
    listing: { lean, compact, onDemand, pin, builtIns: flags.builtIns ? undefined : "elsewhere" },
    keepNames,
    startTimeoutSeconds: flags.startTimeout,
    maxConnections,
  });
  exitOnSignals(wrapper.adapter);
  startLogging(flags.check ? "silent" : (wrapper.adapter.settings.logLevel ?? "warn"));
  if (flags.check) return (await import("./check.js")).check(wrapper);
  returnMemoryAfterLargeResults();
  if (transport === "stdio") return serveStdio(wrapper, heard ?? Promise.resolve());

  const options = listenOptions(flags);
  const { listen } = await import("@spindl/mcp-server/transports/listen");
  await startOrFail(wrapper, ANY_CLIENT);
  console.log((await listen(wrapper.adapter, transport, options)).url);
}
