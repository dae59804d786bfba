import type { inferRouterOutputs } from "@trpc/server";
import { SpoolError } from "../errors.js";
import { MAX_PAGE_ROWS } from "../limits.js";
import type { Created, Row, SpoolEvent, SpoolList, Usage } from "../replies.js";
import type { SpoolRouter } from "../router.js";
import { type CallOptions, HEADERS, type Owner, type Spools } from "../spools.js";
import { type Connection, download, encodeInput, post } from "./connection.js";
import { fetchTransport } from "./fetch-transport.js";
import { type EventOptions, followEvents } from "./follow-events.js";
import { hasNodeHttp, nodeTransport } from "./node-transport.js";
import { sendUpload } from "./send-upload.js";
import type {
  EventsRequest,
  ExportRequest,
  ListRequest,
  SqlExportRequest,
  UsageRequest,
  ViewRequest,
} from "./types.js";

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
  /** Sends every request, in place of `node:http` on Node and the global `fetch` elsewhere. */
  fetch?: typeof globalThis.fetch;
}

export interface SpoolClient extends Spools {
  list(request?: ListRequest, options?: CallOptions): Promise<SpoolList>;
  usage(request?: UsageRequest, options?: CallOptions): Promise<Usage>;
  /** Every matching row in order, fetched a page at a time as the loop asks for them. */
  rows(request: ViewRequest, options?: CallOptions): AsyncIterable<Row>;
  /** The bytes of a file of every matching record, or of every row of a statement. */
  export(request: ExportRequest | SqlExportRequest, options?: CallOptions): AsyncIterable<Uint8Array>;
  /** Spool and query events as they happen. After a lost connection it resumes where it left off. */
  events(request?: EventsRequest, options?: EventOptions): AsyncIterable<SpoolEvent>;
}

type Replies = inferRouterOutputs<SpoolRouter>;

const JSON_BODY = { "content-type": "application/json" };

function connect({ url, token, owner, allOwners, via, fetch }: SpoolClientOptions): Connection {
  if (!/^https?:\/\/[^/]/.test(url)) {
    throw new SpoolError("VALIDATION_ERROR", `url must be an http or https address, not "${url}".`);
  }
  if (token && /[^ -~]/.test(token.trim())) {
    throw new SpoolError("UNAUTHORIZED", "The token has characters that an HTTP header cannot carry.");
  }
  return {
    url: url.replace(/\/+$/, ""),
    transport: !fetch && hasNodeHttp() ? nodeTransport : fetchTransport(fetch ?? globalThis.fetch),
    headers: {
      ...(token && { authorization: `Bearer ${token.trim()}` }),
      ...(owner && { [HEADERS.owner]: encodeURIComponent(JSON.stringify([owner.issuer, owner.subject])) }),
      ...(allOwners && { [HEADERS.allOwners]: "true" }),
      ...(via && { [HEADERS.via]: encodeURIComponent(via) }),
    },
  };
}

/**
 * A client of the spool service, for Node and browsers. Making one opens no connection.
 *
 * @example
 * const spools = createSpoolClient({ url: "http://127.0.0.1:7700", token });
 * for await (const row of spools.rows({ spool_id })) console.log(row);
 */
export function createSpoolClient(options: SpoolClientOptions): SpoolClient {
  const connection = connect(options);
  const call =
    <Name extends keyof Replies>(name: Name, { once = false } = {}) =>
    async (request: unknown = {}, { signal }: CallOptions = {}): Promise<Replies[Name]> =>
      (await post(connection, name, {
        headers: JSON_BODY,
        body: encodeInput(request),
        signal,
        once,
      })) as Replies[Name];
  const query = call("query");

  return {
    create: (request, body, { signal } = {}) =>
      sendUpload(connection, request, body, signal) as Promise<Created>,
    list: call("list"),
    describe: call("describe"),
    query,
    aggregate: call("aggregate"),
    distinct: call("distinct"),
    histogram: call("histogram"),
    read: call("read"),
    sql: call("sql"),
    save: call("save", { once: true }),
    join: call("join", { once: true }),
    retain: call("retain"),
    delete: call("delete", { once: true }),
    link: call("link"),
    usage: call("usage"),
    whoami: (options) => call("whoami")({}, options),
    events: (request, options) => followEvents(connection, request, options),
    async *rows(request, options) {
      for (let offset: number | null = 0; offset !== null; ) {
        const page = await query({ ...request, offset, page_size: MAX_PAGE_ROWS }, options);
        yield* page.results;
        offset = page.pagination.next_offset;
      }
    },
    async *export(request, { signal } = {}) {
      yield* await download(connection, "/export", request, signal);
    },
  };
}
