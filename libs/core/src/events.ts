import { channel } from "node:diagnostics_channel";
import type { Owner } from "@spindl/contracts";

interface OfCall {
  /** The wire name. */
  tool: string;
  caller?: Owner;
}

/** What an adapter publishes on the diagnostics channels `spindl:adapter:<name>`. No event holds row data. */
export interface AdapterEvents {
  /** A call ended. */
  call: OfCall & { duration_ms: number; is_error: boolean; spool_id?: string };
  /** A statement filled a tool's arguments, and its calls have ended. */
  filled: OfCall & { sql: string; calls: number; failed: number };
  /** A result was stored. `result_tokens` is an estimate for a long one, and absent for a stream. */
  spooled: OfCall & { spool_ids: string[]; records: number; result_tokens?: number; reply_tokens: number };
  /** The shared service did not take a result, so the private one did. */
  fallback: OfCall & { reason: string };
  /** No service took a result. */
  unstored: OfCall & { reason: string };
}

// Node holds a channel only weakly, and its subscribers would go with it.
const CHANNELS = {
  call: channel("spindl:adapter:call"),
  filled: channel("spindl:adapter:filled"),
  spooled: channel("spindl:adapter:spooled"),
  fallback: channel("spindl:adapter:fallback"),
  unstored: channel("spindl:adapter:unstored"),
} satisfies Record<keyof AdapterEvents, unknown>;

/** The event is only made if someone listens. */
export function publish<Name extends keyof AdapterEvents>(
  name: Name,
  event: () => AdapterEvents[Name],
): void {
  if (CHANNELS[name].hasSubscribers) CHANNELS[name].publish(event());
}

/**
 * Listens to the adapters of this process. Gives a function that stops listening.
 *
 * @example
 * const stop = subscribe("spooled", ({ tool, records }) => console.error(`${tool}: ${records} records`));
 */
export function subscribe<Name extends keyof AdapterEvents>(
  name: Name,
  listener: (event: AdapterEvents[Name]) => void,
): () => void {
  if (!Object.hasOwn(CHANNELS, name)) {
    throw new Error(`Unknown event "${name}". Known: ${Object.keys(CHANNELS).join(", ")}.`);
  }
  const onMessage = (event: unknown): void => listener(event as AdapterEvents[Name]);
  CHANNELS[name].subscribe(onMessage);
  return () => void CHANNELS[name].unsubscribe(onMessage);
}
