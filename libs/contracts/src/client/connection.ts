import { messageOf, SPOOL_ERROR_CODES, SpoolError, type SpoolErrorCode } from "../errors.js";
import { isJsonObject, parseOrNothing } from "../exact-json.js";
import { transformer } from "../transformer.js";
import type { HttpReply, HttpRequest, Transport } from "./transport.js";

export interface Connection {
  /** The service's address, with no slash at the end. */
  url: string;
  headers: Record<string, string>;
  transport: Transport;
}

export type Sending = Partial<Omit<HttpRequest, "url">>;

/** What a status means when it comes from a proxy, and so without a code. */
const PROXY_CODES: Record<number, SpoolErrorCode> = {
  401: "UNAUTHORIZED",
  403: "FORBIDDEN",
  413: "LIMIT_EXCEEDED",
  414: "LIMIT_EXCEEDED",
  431: "LIMIT_EXCEEDED",
};

/** The service's own error, whether bare, under `error`, or in tRPC's envelope. */
function findSpoolError(reply: unknown): SpoolError | undefined {
  if (!isJsonObject(reply)) return undefined;
  const { code, message } = reply;
  if (typeof code === "string" && Object.hasOwn(SPOOL_ERROR_CODES, code) && typeof message === "string") {
    return SpoolError.fromJSON({ ...reply, code: code as SpoolErrorCode, message });
  }
  return findSpoolError(reply.error ?? reply.data ?? reply.spool);
}

/** `fetch` hides the reason under `cause`, and a name with several addresses fails with a list of them. */
function reasonOf(error: unknown): string {
  if (error instanceof AggregateError) return error.errors.map(reasonOf).join("; ");
  return error instanceof Error && error.cause ? reasonOf(error.cause) : messageOf(error).trim();
}

function unavailable(what: string, cause: unknown): SpoolError {
  return new SpoolError("SPOOLER_UNAVAILABLE", `${what}: ${reasonOf(cause)}`, {}, { cause });
}

async function readText(body: AsyncIterable<Uint8Array>): Promise<string> {
  const decoder = new TextDecoder();
  let text = "";
  for await (const chunk of body) text += decoder.decode(chunk, { stream: true });
  return text;
}

export function refusal({ url }: Connection, status: number, text: string): SpoolError {
  const own = findSpoolError(parseOrNothing(text));
  if (own) return own;
  const words = text.slice(0, 2000).replace(/(?:<[^>]*>|\s)+/g, " ");
  return new SpoolError(
    PROXY_CODES[status] ?? "SPOOLER_UNAVAILABLE",
    `${url} did not answer as a spool service does: HTTP ${status} ${words.trim().slice(0, 200)}`.trim(),
    { suggestion: "Check the address, and any proxy in front of the service." },
  );
}

/** Makes a request. Here and in the reply's body, a failure is a SpoolError or the signal's own reason. */
async function send(connection: Connection, path: string, sending: Sending): Promise<HttpReply> {
  const { url, headers, transport } = connection;
  const { signal } = sending;
  async function* coded(body: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
    try {
      yield* body;
    } catch (error) {
      signal?.throwIfAborted();
      throw unavailable(`The spool service at ${url} broke off its reply`, error);
    }
  }

  try {
    signal?.throwIfAborted();
    const reply = await transport({
      ...sending,
      url: url + path,
      headers: { ...headers, ...sending.headers },
    });
    return { ...reply, body: coded(reply.body) };
  } catch (error) {
    signal?.throwIfAborted();
    throw unavailable(`Cannot reach the spool service at ${url}`, error);
  }
}

/** Calls a tRPC query or mutation. */
export async function post(connection: Connection, procedure: string, sending: Sending): Promise<unknown> {
  const reply = await send(connection, `/trpc/${procedure}`, sending);
  const text = await readText(reply.body);
  const envelope = parseOrNothing(text);
  const data = isJsonObject(envelope) && isJsonObject(envelope.result) ? envelope.result.data : undefined;
  if (data === undefined) throw refusal(connection, reply.status, text);
  // Most replies have no tagged number, and then need no walk.
  return text.includes('$number"') ? transformer.deserialize(data) : data;
}

export function encodeInput(input: unknown): string {
  try {
    return JSON.stringify(transformer.serialize(input));
  } catch (cause) {
    throw new SpoolError("VALIDATION_ERROR", `The request is not JSON: ${messageOf(cause)}`, {}, { cause });
  }
}

/** Proxies commonly refuse a request line that is longer than 8 KB. */
const MAX_QUERY_CHARS = 4000;

/** Opens a streamed reply. A long request goes in the body. */
export async function download(
  connection: Connection,
  path: string,
  input: unknown,
  signal?: AbortSignal,
): Promise<AsyncIterable<Uint8Array>> {
  const body = encodeInput(input);
  const query = encodeURIComponent(body);
  const reply =
    query.length <= MAX_QUERY_CHARS
      ? await send(connection, `${path}?input=${query}`, { signal })
      : await send(connection, path, { headers: { "content-type": "application/json" }, body, signal });
  if (reply.status === 200 && !reply.contentType.startsWith("text/html")) return reply.body;
  throw refusal(connection, reply.status, await readText(reply.body));
}
