// What went wrong with a request to an HTTP upstream. The SDK and fetch both wrap errors, so causes are searched.
import { ProtocolError, SdkHttpError, SseError } from "@modelcontextprotocol/client";
import { isJsonObject, messageOf, parseOrNothing } from "@spindl/contracts";
import { RenewalFailed } from "../sign-in/renew.js";
import { loginCommand, SignInNeeded } from "../sign-in/sign-in-needed.js";
import { serverAddress } from "../sign-in/store.js";
import type { UrlTarget } from "./upstream-spec.js";

const MESSAGE_CHARS = 2000;
/** With these, no connection was made, so the upstream cannot have seen the request. */
const UNREACHABLE = ["ECONNREFUSED", "ENOTFOUND", "EAI_AGAIN", "UND_ERR_CONNECT_TIMEOUT"];

function causes(error: unknown): unknown[] {
  return error instanceof Error && error.cause instanceof Error ? [error, ...causes(error.cause)] : [error];
}

export function rootCause(error: unknown): unknown {
  return causes(error).at(-1);
}

export function signInNeededOf(error: unknown): SignInNeeded | undefined {
  return causes(error).find((cause) => cause instanceof SignInNeeded);
}

function httpErrorOf(error: unknown): SdkHttpError | undefined {
  return causes(error).find((cause) => cause instanceof SdkHttpError);
}

export function httpStatusOf(error: unknown): number | undefined {
  return error instanceof SseError ? error.code : httpErrorOf(error)?.status;
}

/** The upstream read the request and turned it down. */
export function isRefusal(error: unknown): boolean {
  return error instanceof ProtocolError || httpStatusOf(error) === 400;
}

export function isUnreachable(error: unknown): boolean {
  return UNREACHABLE.includes((rootCause(error) as NodeJS.ErrnoException | undefined)?.code ?? "");
}

/** From the Retry-After header, which holds seconds or a date. */
export function retryAfterSecondsOf(error: unknown): number | undefined {
  const header = httpErrorOf(error)?.data.retryAfter;
  if (typeof header !== "string") return undefined;
  const seconds = /^-?\d+(\.\d+)?$/.test(header) ? Number(header) : (Date.parse(header) - Date.now()) / 1000;
  return Number.isFinite(seconds) ? Math.max(Math.ceil(seconds), 0) : undefined;
}

/** The message of a JSON-RPC error, the text of a gateway's HTML, or else the body as it is. */
function messageIn(body: string): string {
  const json = parseOrNothing(body);
  const error = isJsonObject(json) && json.error;
  let text = body.slice(0, 5 * MESSAGE_CHARS);
  if (isJsonObject(error) && typeof error.message === "string") {
    text = error.data == null ? error.message : `${error.message} ${JSON.stringify(error.data)}`;
  } else if (/^\s*<(!doctype|html)/i.test(text)) {
    text = text.replace(/<(style|script)\b.*?(<\/\1>|$)|<[^<>]*>/gis, " ");
  }
  text = text.replace(/\s+/g, " ").trim();
  return text.length > MESSAGE_CHARS ? `${text.slice(0, MESSAGE_CHARS)}…` : text;
}

function hintFor(status: number, { url, headers }: UrlTarget): string {
  if (status !== 401 && status !== 403) return "";
  if (new Headers(headers).has("authorization")) return "; check its Authorization header";
  // A server of revision 2025-03-26 may use OAuth and publish nothing about it.
  return status === 401 ? `; check its key, or if it uses OAuth, run: ${loginCommand(url)}` : "";
}

/** Names the address without its query, which may hold a key. */
export function describeHttpError(target: UrlTarget, error: unknown): string {
  const address = serverAddress(target.url);
  const status = httpStatusOf(error);
  const root = rootCause(error);
  if (status) {
    const message = messageIn(String(httpErrorOf(error)?.data.text ?? ""));
    return `${address} answered HTTP ${status}${message && ` (${message})`}${hintFor(status, target)}`;
  }
  if (root instanceof SignInNeeded || root instanceof RenewalFailed) return root.message;
  const { code } = root as NodeJS.ErrnoException;
  if (code === "ECONNRESET" || code === "UND_ERR_SOCKET") return `the connection to ${address} broke`;
  return `cannot reach ${address}: ${code === "ECONNREFUSED" ? "connection refused" : messageOf(root)}`;
}
