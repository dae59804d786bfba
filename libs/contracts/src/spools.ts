import type * as reply from "./replies.js";
import type * as request from "./requests.js";

/** `Kind` is "input" for requests as callers write them, and "output" once their defaults are filled in. */
type Request<
  Name extends keyof typeof request,
  Kind extends "input" | "output",
> = (typeof request)[Name] extends {
  _zod: Record<Kind, infer Shape>;
}
  ? Shape
  : never;

export interface CallOptions {
  signal?: AbortSignal;
}

type Procedure<In, Out> = (request: In, options?: CallOptions) => Promise<Out>;

/** The spools that one caller may see. The service implements it, and the client mirrors it. */
export interface Spools<Kind extends "input" | "output" = "input"> {
  /** Finds the tables in a result and stores them. It resolves once they are durable. */
  create(
    request: Request<"createRequest", Kind>,
    body: Kind extends "input" ? string | Uint8Array | AsyncIterable<Uint8Array> : AsyncIterable<Uint8Array>,
    options?: CallOptions,
  ): Promise<reply.Created>;
  list: Procedure<Request<"listRequest", Kind>, reply.SpoolList>;
  describe: Procedure<Request<"describeRequest", Kind>, reply.SpoolDescription>;
  query: Procedure<Request<"queryRequest", Kind>, reply.FromSpool & reply.QueryAnswer>;
  aggregate: Procedure<Request<"aggregateRequest", Kind>, reply.FromSpool & reply.AggregateAnswer>;
  distinct: Procedure<Request<"distinctRequest", Kind>, reply.FromSpool & reply.DistinctAnswer>;
  histogram: Procedure<Request<"histogramRequest", Kind>, reply.FromSpool & reply.HistogramAnswer>;
  /** A slice of the original text, of one record as JSON, or of one cell. */
  read: Procedure<Request<"readRequest", Kind>, reply.FromSpool & reply.ReadAnswer>;
  /** A page of the rows of one read-only SELECT, in which each spool is a table named by its id. */
  sql: Procedure<Request<"sqlRequest", Kind>, reply.Marks & reply.SqlAnswer>;
  /** Makes a new spool of all the rows of a SELECT. */
  save: Procedure<Request<"saveRequest", Kind>, reply.Created>;
  /** Makes a new spool with the columns `left.…` and `right.…`. */
  join: Procedure<Request<"joinRequest", Kind>, reply.Created>;
  /** Extends or pins a spool. */
  retain: Procedure<Request<"retainRequest", Kind>, reply.SpoolInfo>;
  delete: Procedure<Request<"spoolRequest", Kind>, { spool_id: string }>;
  /** A short-lived address from which a browser can download an export without a token, until it expires. */
  link: Procedure<Request<"anyLinkRequest", Kind>, reply.Link>;
  usage: Procedure<Request<"usageRequest", Kind>, reply.Usage>;
  whoami(options?: CallOptions): Promise<reply.Whoami>;
  events(request: Request<"eventsRequest", Kind>, options?: CallOptions): AsyncIterable<reply.SpoolEvent>;
}

/** The authenticated person or program for whom an adapter acts. */
export interface Owner {
  issuer: string;
  subject: string;
}

export const HEADERS = {
  /** `encodeURIComponent(JSON.stringify([issuer, subject]))`. */
  owner: "x-spindl-owner",
  /** "true" asks for every owner's spools, which only an admin token may. */
  allOwners: "x-spindl-all-owners",
  /** The URI-encoded name of the tool through which a model asks. */
  via: "x-spindl-via",
} as const;
