import {
  type AuthInfo,
  CLIENT_CAPABILITIES_META_KEY,
  CLIENT_INFO_META_KEY,
  type ClientCapabilities,
  ProtocolError,
  ProtocolErrorCode,
  type Server,
  type ServerContext,
} from "@modelcontextprotocol/server";
import type { CallContext, Caller, Peer, Question } from "@spindl/tool-kit";

export type Fields = Record<string, unknown>;

/** "modern" is revision 2026-07-28 and later. */
export type Era = "legacy" | "modern";

/** The longest that a timer can wait. The caller, not the adapter, decides when to give up. */
export const NO_TIMEOUT = 2 ** 31 - 1;

export interface AskOptions {
  /** The question's name in `inputRequests`. */
  key?: string;
  /** Withdraws the question. */
  signal?: AbortSignal;
}

/** One tool call, resource read or prompt, which under 2026-07-28 may span several requests. */
export interface ClientCall extends CallContext {
  /** The connection that it came by. */
  client: Server;
  era: Era;
  ask(question: Question, options?: AskOptions): Promise<Fields>;
  /** Answers that came with the first request, before any question. */
  earlyAnswers?: Fields;
}

/** How a call reaches its client, which is what the protocol eras differ in. */
export interface Channel {
  era: Era;
  signal: AbortSignal;
  /** The request that is open now, if any. */
  request(): ServerContext["mcpReq"] | undefined;
  ask: ClientCall["ask"];
}

export function invalidParams(message: string): ProtocolError {
  return new ProtocolError(ProtocolErrorCode.InvalidParams, message);
}

export function callerOf(authInfo: AuthInfo | undefined): Caller | undefined {
  return authInfo?.extra?.caller as Caller | undefined;
}

/** The same text for the same issuer and subject. */
export function identityOf(caller: Caller | undefined): string {
  return JSON.stringify([caller?.issuer, caller?.subject]);
}

/** The capability that a client lacks to answer a question, if any. */
export function missingCapability({ method, params }: Question, has: ClientCapabilities): string | undefined {
  if (method === "roots/list") return has.roots ? undefined : "roots";
  if (method === "sampling/createMessage") {
    if (!has.sampling) return "sampling";
    return (params?.tools || params?.toolChoice) && !has.sampling.tools ? "sampling with tools" : undefined;
  }
  if (!has.elicitation) return "elicitation";
  if (params?.mode === "url") return has.elicitation.url ? undefined : "URL elicitation";
  return has.elicitation.form || !has.elicitation.url ? undefined : "form elicitation";
}

/** A client of 2026-07-28 says what it is with each request, and an older one as it connects. */
export function peerOf(client: Server, { mcpReq }: Pick<ServerContext, "mcpReq">): Peer {
  const envelope: Fields = mcpReq.envelope ?? {};
  return {
    clientCapabilities: envelope[CLIENT_CAPABILITIES_META_KEY] ?? client.getClientCapabilities() ?? {},
    software: envelope[CLIENT_INFO_META_KEY] ?? client.getClientVersion(),
  } as Peer;
}

export function createClientCall(
  client: Server,
  { mcpReq, http }: ServerContext,
  instancePrefix: string | undefined,
  channel: Channel,
): ClientCall {
  const { clientCapabilities, software } = peerOf(client, { mcpReq });
  // A client that has gone away must not fail the work that reports to it.
  const ignore = (): void => {};
  return {
    client,
    software,
    era: channel.era,
    clientCapabilities,
    instancePrefix,
    signal: channel.signal,
    caller: callerOf(http?.authInfo),
    meta: mcpReq._meta,
    earlyAnswers: mcpReq.inputResponses,
    wantsProgress: mcpReq._meta?.progressToken !== undefined,
    isRemote: http !== undefined,
    async reportProgress(progress, total, message) {
      const request = channel.request();
      const progressToken = request?._meta?.progressToken;
      if (progressToken === undefined) return;
      const params = { progressToken, progress, total, message };
      await request?.notify({ method: "notifications/progress", params }).catch(ignore);
    },
    async log(level, data, logger) {
      await channel.request()?.log(level, data, logger).catch(ignore);
    },
    async ask(question, options) {
      const missing = missingCapability(question, clientCapabilities as ClientCapabilities);
      if (missing) throw new Error(`The client does not support ${missing}.`);
      channel.signal.throwIfAborted();
      return channel.ask(question, options);
    },
  };
}

/** Before 2026-07-28 a call is one request, during which the server may send its own. */
export function directChannel({ mcpReq }: ServerContext): Channel {
  return {
    era: "legacy",
    signal: mcpReq.signal,
    request: () => mcpReq,
    ask({ method, params }, options) {
      const signal = options?.signal ? AbortSignal.any([mcpReq.signal, options.signal]) : mcpReq.signal;
      const complete = params?.mode === "url" ? { elicitationId: crypto.randomUUID(), ...params } : params;
      return mcpReq.send({ method, params: complete }, { signal, timeout: NO_TIMEOUT });
    },
  };
}
