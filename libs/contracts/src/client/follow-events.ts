import { createParser, type EventSourceMessage } from "eventsource-parser";
import { SpoolError } from "../errors.js";
import type { SpoolEvent } from "../replies.js";
import type { CallOptions } from "../spools.js";
import { transformer } from "../transformer.js";
import { type Connection, download, refusal } from "./connection.js";
import type { EventsRequest } from "./types.js";

export interface EventOptions extends CallOptions {
  /** Called with true once the subscription is live, and with false when it is lost and being retried. */
  onConnection?(connected: boolean): void;
}

const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 5000;
/** The service pings every 15 seconds, so a connection that is silent for this long is dead. */
const SILENCE_MS = 45_000;

function pause(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", done);
      resolve();
    };
    const timer = setTimeout(done, ms);
    signal?.addEventListener("abort", done);
  });
}

/** The messages of one connection. */
async function* listen(
  connection: Connection,
  request: EventsRequest,
  signal?: AbortSignal,
): AsyncIterable<EventSourceMessage> {
  const link = new AbortController();
  const abort = (): void => link.abort();
  const messages: EventSourceMessage[] = [];
  const parser = createParser({ onEvent: (message) => messages.push(message) });
  const decoder = new TextDecoder();
  const giveUp = (): void => link.abort(new SpoolError("SPOOLER_UNAVAILABLE", "The service fell silent."));
  let silence = setTimeout(giveUp, SILENCE_MS);
  signal?.addEventListener("abort", abort);
  try {
    for await (const chunk of await download(connection, "/trpc/events", request, link.signal)) {
      clearTimeout(silence);
      parser.feed(decoder.decode(chunk, { stream: true }));
      yield* messages.splice(0);
      silence = setTimeout(giveUp, SILENCE_MS);
    }
  } finally {
    clearTimeout(silence);
    signal?.removeEventListener("abort", abort);
  }
}

export async function* followEvents(
  connection: Connection,
  request: EventsRequest = {},
  { signal, onConnection }: EventOptions = {},
): AsyncIterable<SpoolEvent> {
  let { lastEventId } = request;
  let reached = false;
  let retryMs = FIRST_RETRY_MS;
  for (;;) {
    signal?.throwIfAborted();
    let askedMs = 0;
    try {
      for await (const { event, data, id } of listen(connection, { ...request, lastEventId }, signal)) {
        signal?.throwIfAborted();
        if (event === "serialized-error") throw refusal(connection, 200, data);
        reached = true;
        if (event !== undefined) continue;
        lastEventId = id;
        retryMs = FIRST_RETRY_MS;
        // Null is the service's bookmark: it has caught up, and `id` is where to resume.
        if (data === "null") onConnection?.(true);
        else yield transformer.deserialize(JSON.parse(data)) as SpoolEvent;
      }
      if (!reached) throw refusal(connection, 200, "with no events");
    } catch (error) {
      signal?.throwIfAborted();
      // A service that was never reached is more likely a wrong address than an outage.
      if (!(reached && error instanceof SpoolError && error.retryable)) throw error;
      askedMs = (error.details.retry_after_seconds ?? 0) * 1000;
    }
    onConnection?.(false);
    await pause(Math.max(askedMs, retryMs), signal);
    retryMs = Math.min(retryMs * 2, LONGEST_RETRY_MS);
  }
}
