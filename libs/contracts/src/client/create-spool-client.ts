import { createTRPCUntypedClient, httpLink, TRPCClientError } from "@trpc/client";
import { messageOf, SpoolError } from "../errors.js";
import type { SpoolRouter } from "../router.js";
import { type CallOptions, HEADERS, type Owner, type Spools } from "../spools.js";
import { transformer } from "../transformer.js";
import { uploadHead } from "../upload.js";

export interface SpoolClientOptions {
  /** The service's origin, such as `http://127.0.0.1:7700`. */
  url: string;
  token?: string;
  /** Act for this caller: see their spools as well as the shared ones, and own what is created. */
  owner?: Owner;
  /** See every owner's spools. Needs an admin token. */
  allOwners?: boolean;
  /** The tool through which a model asks, shown in the service's activity. */
  via?: string;
}

export type SpoolClient = Omit<Spools, "events">;

export function createSpoolClient({ url, token, owner, allOwners, via }: SpoolClientOptions): SpoolClient {
  const endpoint = `${url.replace(/\/+$/, "")}/trpc`;
  const headers = {
    ...(token && { authorization: `Bearer ${token}` }),
    ...(owner && { [HEADERS.owner]: encodeURIComponent(JSON.stringify([owner.issuer, owner.subject])) }),
    ...(allOwners && { [HEADERS.allOwners]: "true" }),
    ...(via && { [HEADERS.via]: encodeURIComponent(via) }),
  };
  const trpc = createTRPCUntypedClient<SpoolRouter>({
    links: [httpLink({ url: endpoint, headers, transformer, methodOverride: "POST" })],
  });
  const rethrow = (error: unknown): never => {
    if (error instanceof TRPCClientError && error.data?.spool) throw SpoolError.fromJSON(error.data.spool);
    throw new SpoolError(
      "SPOOLER_UNAVAILABLE",
      `Cannot reach the spool service at ${url}: ${messageOf(error)}`,
    );
  };
  const call =
    (type: "query" | "mutation", path: string) =>
    <Reply>(input: unknown, options?: CallOptions): Promise<Reply> =>
      trpc[type](path, input, options).catch(rethrow) as Promise<Reply>;

  return {
    async create(request, body, options) {
      async function* chunks(): AsyncIterable<Uint8Array> {
        yield uploadHead(request);
        if (typeof body === "string") yield new TextEncoder().encode(body);
        else if (body instanceof Uint8Array) yield body;
        else yield* body;
      }
      const init = {
        method: "POST",
        headers: { ...headers, "content-type": "application/octet-stream" },
        body: chunks(),
        duplex: "half",
        signal: options?.signal,
      };
      const reply = await fetch(`${endpoint}/create`, init as unknown as RequestInit)
        .then((response) => response.json())
        .catch(rethrow);
      if (reply.error) throw SpoolError.fromJSON(reply.error.data.spool);
      return transformer.deserialize(reply.result.data) as never;
    },
    list: call("query", "list"),
    describe: call("query", "describe"),
    query: call("query", "query"),
    aggregate: call("query", "aggregate"),
    distinct: call("query", "distinct"),
    histogram: call("query", "histogram"),
    read: call("query", "read"),
    join: call("mutation", "join"),
    retain: call("mutation", "retain"),
    delete: call("mutation", "delete"),
    link: call("mutation", "link"),
    usage: call("query", "usage"),
    whoami: (options) => call("query", "whoami")(undefined, options),
  };
}
