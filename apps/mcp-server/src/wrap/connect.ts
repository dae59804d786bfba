import { Client, type ClientCapabilities, SdkError, SdkErrorCode } from "@modelcontextprotocol/client";
import { messageOf } from "@spindl/contracts";
import { type Era, NO_TIMEOUT } from "../calls/client-call.js";
import { ChildTransport } from "./child-transport.js";
import { CLIENT_INFO } from "./greeting.js";
import { describeHttpError, httpStatusOf, isRefusal, signInNeededOf } from "./http-errors.js";
import { httpTransport, type UpstreamTransport } from "./http-transport.js";
import type { CommandTarget, UrlTarget } from "./upstream-spec.js";

/** Some older stdio servers never answer a method that they do not know. */
const PROBE_MS = 4000;

export interface Dialing {
  /** The era to try first. */
  era: Era;
  capabilities: ClientCapabilities;
  /** Ends the attempt. */
  signal: AbortSignal;
  /** Runs before the handshake, as an upstream may ask something right after it. */
  prepare(client: Client): void;
}

export interface Connected {
  client: Client;
  transport: UpstreamTransport;
  /** Puts the failure of a request in words. */
  describe(error: unknown): string;
}

interface Attempt {
  mode: "auto" | "legacy" | { pin: string };
  sse?: boolean;
  /** Whether this attempt is worth making after the previous one failed with `error`. */
  after(error: unknown): boolean;
}

const always = (): boolean => true;
const probeFailed = (error: unknown): boolean =>
  error instanceof SdkError && error.code === SdkErrorCode.EraNegotiationFailed;
const noSuchEndpoint = (error: unknown): boolean => [400, 404, 405].includes(httpStatusOf(error) ?? 0);

function attemptsFor(target: CommandTarget | UrlTarget, era: Era): Attempt[] {
  if ("url" in target && target.sse) return [{ mode: "legacy", sse: true, after: always }];
  return [
    { mode: era === "modern" ? "auto" : "legacy", after: always },
    { mode: "legacy", after: probeFailed },
    { mode: { pin: "2026-07-28" }, after: isRefusal },
    { mode: "legacy", sse: true, after: noSuchEndpoint },
  ];
}

/** Finds the transport and era that an upstream speaks. A stdio server is started again only if it refused one. */
export async function connect(target: CommandTarget | UrlTarget, dialing: Dialing): Promise<Connected> {
  const { era, capabilities, signal, prepare } = dialing;
  const errors: unknown[] = [];
  let failure: Error | undefined;
  for (const { mode, sse, after } of attemptsFor(target, era)) {
    if (errors.length > 0 && !errors.some(after)) continue;
    signal.throwIfAborted();
    const transport = "url" in target ? httpTransport({ ...target, sse }) : new ChildTransport(target);
    const probe = mode === "auto" && "command" in target ? { timeoutMs: PROBE_MS } : {};
    const client = new Client(CLIENT_INFO, { capabilities, versionNegotiation: { mode, probe } });
    prepare(client);
    const describe = (error: unknown): string => {
      const overHttp =
        "url" in target && (error instanceof TypeError || httpStatusOf(error) || probeFailed(error));
      return overHttp ? describeHttpError(target, error) : (transport.fault ?? messageOf(error));
    };
    const aborted = new Promise<never>((_, reject) => signal.addEventListener("abort", reject));
    try {
      await Promise.race([client.connect(transport, { timeout: NO_TIMEOUT }), aborted]);
      return { client, transport, describe };
    } catch (error) {
      errors.push(error);
      // Where SSE was only a last guess, the earlier failure says more.
      if (!sse || !failure) failure = new Error(describe(error), { cause: error });
      await transport.close();
      const signInNeeded = signInNeededOf(error);
      if (signInNeeded) throw signInNeeded;
    }
  }
  signal.throwIfAborted();
  throw failure;
}
