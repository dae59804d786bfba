import { setTimeout as sleep } from "node:timers/promises";
import { type Created, type createRequest, type Input, SpoolError, type Spools } from "@spindl/contracts";
import type { RecordStream } from "./record-stream.js";

const RETRY_DELAYS_MS = [100, 400];
const LONGEST_DELAY_MS = 1000;

export type CreateRequest = Input<typeof createRequest> & { idempotency_key: string };
export type Body = string | RecordStream;

export interface Upload {
  connect(): Promise<Pick<Spools, "create">>;
  request: CreateRequest;
  body: Body;
  signal: AbortSignal;
  /** How long a silent service is waited for. It is not tried again. */
  patienceMs?: number;
}

export function canResend(body: Body, signal: AbortSignal): boolean {
  return !signal.aborted && (typeof body === "string" || body.canReplay);
}

async function send({ connect, request, body, signal, patienceMs }: Upload): Promise<Created> {
  signal.throwIfAborted();
  const attempt = new AbortController();
  const cancel = (): void => attempt.abort(signal.reason);
  const giveUp = (ms: number): void =>
    attempt.abort(new Error(`The spool service gave no answer in ${Math.round(ms / 1000)} s.`));
  const timer = patienceMs === undefined ? undefined : setTimeout(giveUp, patienceMs, patienceMs);
  signal.addEventListener("abort", cancel);
  try {
    const service = await connect();
    const bytes = typeof body === "string" ? body : body.chunks(attempt.signal);
    return await service.create(request, bytes, { signal: attempt.signal });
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
