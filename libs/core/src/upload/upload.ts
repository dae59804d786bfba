import { setTimeout as sleep } from "node:timers/promises";
import { type Created, type createRequest, type Input, SpoolError, type Spools } from "@spindl/contracts";
import type { RecordStream } from "./record-stream.js";

const RETRY_DELAYS_MS = [100, 400];
const LONGEST_DELAY_MS = 1000;
const BYTES_PER_MS = 1000;

export type CreateRequest = Input<typeof createRequest> & { idempotency_key: string };
export type Body = string | Uint8Array | RecordStream;

export interface Upload {
  connect(): Promise<Pick<Spools, "create">>;
  request: CreateRequest;
  body: Body;
  signal: AbortSignal;
  /** How long a silent service is waited for, beyond a second for each megabyte. It is not tried again. */
  patienceMs?: number;
}

const isWhole = (body: Body): body is string | Uint8Array =>
  typeof body === "string" || body instanceof Uint8Array;

export function canResend(body: Body, signal: AbortSignal): boolean {
  return !signal.aborted && (isWhole(body) || body.canReplay);
}

async function send({ connect, request, body, signal, patienceMs }: Upload): Promise<Created> {
  signal.throwIfAborted();
  const attempt = new AbortController();
  const cancel = (): void => attempt.abort(signal.reason);
  let timer: NodeJS.Timeout | undefined;
  const awaitService = (bytes: number): void => {
    if (patienceMs === undefined || attempt.signal.aborted) return;
    const ms = patienceMs + bytes / BYTES_PER_MS;
    timer = setTimeout(
      () => attempt.abort(new Error(`The spool service was silent for ${Math.round(ms / 1000)} s.`)),
      ms,
    );
  };
  // The time that a stream's source takes does not count against the service.
  async function* timed(stream: RecordStream): AsyncIterable<Uint8Array> {
    let sent = 0;
    clearTimeout(timer);
    for await (const chunk of stream.chunks(attempt.signal)) {
      awaitService(0);
      yield chunk;
      clearTimeout(timer);
      sent += chunk.length;
    }
    awaitService(sent);
  }

  signal.addEventListener("abort", cancel);
  awaitService(isWhole(body) ? body.length : 0);
  try {
    const service = await connect();
    return await service.create(request, isWhole(body) ? body : timed(body), {
      signal: attempt.signal,
    });
  } catch (error) {
    attempt.signal.throwIfAborted();
    throw error;
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", cancel);
    attempt.abort();
  }
}

/** Stores a result in one service. The idempotency key makes a retry safe when only the answer was lost. */
export async function upload(task: Upload, delays = RETRY_DELAYS_MS): Promise<Created> {
  try {
    return await send(task);
  } catch (error) {
    if (!(error instanceof SpoolError) || !canResend(task.body, task.signal)) throw error;
    const { limit, retry_after_seconds = 0 } = error.details;
    if ((limit === "nesting" || limit === "columns") && task.request.format !== "text") {
      const idempotency_key = `${task.request.idempotency_key}-text`;
      const created = await upload({
        ...task,
        request: { ...task.request, format: "text", idempotency_key },
      });
      return { ...created, notes: [`Kept as lines of text. ${error.message}`, ...created.notes] };
    }
    const [delay, ...later] = delays;
    if (!error.retryable || delay === undefined) throw error;
    await sleep(Math.min(Math.max(delay, retry_after_seconds * 1000), LONGEST_DELAY_MS));
    return upload(task, later);
  }
}
