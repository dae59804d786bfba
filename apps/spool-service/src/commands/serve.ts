import { readSettings } from "@spindl/contracts";
import { startLocal } from "../local/start-local.js";
import { SERVICE_SETTINGS } from "../settings.js";
import { type ServeOptions, startService } from "../start.js";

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

  const service = await (options.local ? startLocal(settings, end) : startService(settings, options));
  process.stdout.write(`${service.origin}\n`);
  await ended;
  await service.stop();
  // A worker may still be busy with a request that was cut off.
  process.exit(0);
}
