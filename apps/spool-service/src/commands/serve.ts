import { readSettings } from "@spindl/contracts";
import { SERVICE_SETTINGS } from "../settings.js";
import { type ServeOptions, startService } from "../start.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] as const;

/** Runs the service until a signal comes or, for a private one, until its adapter is gone. */
export async function serve(options: ServeOptions): Promise<void> {
  const settings = readSettings(SERVICE_SETTINGS, process.env);
  // Set up first and never removed, so that no signal interrupts start-up or cleanup.
  const ended = new Promise((resolve) => {
    for (const signal of SIGNALS) process.on(signal, resolve);
    if (options.private) process.stdin.on("end", resolve).on("error", resolve).resume();
  });
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);
  process.umask(0o077);

  const service = await startService(settings, options);
  process.stdout.write(`${service.origin}\n`);
  await ended;
  await service.stop();
  // A worker may still be busy with a request that was cut off.
  process.exit(0);
}
