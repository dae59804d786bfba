import { readSettings } from "@spindl/contracts";
import { compileEagerly } from "@spindl/contracts/eager-compiling";
import { SERVICE_SETTINGS } from "../settings.js";
import type { ServeOptions } from "../start.js";
import { startPools } from "../workers/pools.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] as const;

/** Runs the service until a signal comes. A private one also ends with its adapter, and the local one when idle. */
export async function serve(options: ServeOptions): Promise<void> {
  const settings = readSettings(SERVICE_SETTINGS, process.env);
  // Set up first and never removed, so that no signal interrupts start-up or cleanup.
  let end = (): void => undefined;
  const ended = new Promise<void>((resolve) => {
    end = resolve;
  });
  for (const signal of SIGNALS) process.on(signal, end);
  if (options.private) process.stdin.on("end", end).on("error", end).resume();
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);
  process.umask(0o077);

  // The engine loads in its thread while the rest of the service loads here.
  const pools = startPools(settings);
  const service = options.local
    ? await (await import("../local/start-local.js")).startLocal(settings, pools, end)
    : await (await import("../start.js")).startService(settings, pools, options);
  process.stdout.write(`${service.origin}\n`);
  compileEagerly();
  await ended;
  await service.stop();
  // A worker may still be busy with a request that was cut off.
  process.exit(0);
}
