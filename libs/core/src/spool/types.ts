// What a host gives the core, and what it gets back.
import type { ClientFacts, Created, SpoolerSettings } from "@spindl/contracts";
import type { ErrorDetail } from "../envelope.js";
import type { Budget, Budgets } from "../fit/budget.js";
import type { Frame } from "../fit/summary.js";
import type { ToolNames } from "../fit/tool-names.js";
import type { Asker, SpoolStore } from "../service/spool-store.js";
import type { RecordStream } from "../upload/record-stream.js";
import type { CreateRequest } from "../upload/upload.js";

/** One way in which a host can show a result whole. */
export interface Form<Reply> {
  /** The host's own value, which comes back in the outcome. */
  reply: Reply;
  /** What a model would be shown. */
  texts: string[];
  /** Shown as JSON beside the texts. It is written out only if they fit, as it may be huge. */
  json?: unknown;
  /** Taken from the budget by what the host puts between the texts. */
  spacing?: number;
}

/** A result that may be too large to show as it is. */
export interface Result<Reply> {
  /** The whole result as text, or the beginning of `stream`. */
  text: string;
  stream?: RecordStream;
  /** A file, which is stored in the place of `text`. It has no forms. */
  bytes?: Uint8Array;
  /** Best first. A stream has none. */
  forms: Form<Reply>[];
  /** For a stream: its form, made from what was stored, unless it is known to be too large. */
  readBack?(created: Created): Promise<Form<Reply> | undefined>;
  /** A program reads the result, so what `readBack` gives is sent whatever its size. */
  isForProgram?: boolean;
  /** Forms that pass if they fit a reply, whatever tables they hold, such as another spindl's page of rows. */
  fitted?: Form<Reply>[];
  /** Where tables are sought, an array of more items is a large one, however few its tokens. */
  maxItems?: number;
  /** The text is known to be JSON, so the lengths of its arrays can be told without the service. */
  isJson?: boolean;
  /** Set where the result is a failure. It is then stored as lines. */
  errorCode?: ErrorDetail["error_code"];
  /** Puts the summary in an envelope other than a plain success. */
  frame?: Frame;
  notes?: string[];
  /** Taken from the budget by what the host sends along with a summary. */
  reserved?: Budget;
  /** What else the service should know. It is asked for only if the result is uploaded. */
  request?(): Partial<CreateRequest> | Promise<Partial<CreateRequest>>;
  /** Further members of the summary's `_spooler_meta`. */
  meta?(created: Created): object;
}

/** Where a result came from. */
export interface Source {
  server: string;
  tool: string;
  /** The tool's name in events, where a model knows it by another. */
  calledAs?: string;
  /** They become the spool's label, less their secrets. */
  args: Record<string, unknown>;
  /** Without it, a result that fits a reply passes even if it is a large table. */
  seeksTables?: boolean;
  /** Only the arrays at these dotted paths are tables. */
  arrayPaths?: string[];
  /** The statement that filled the arguments. Its marks pass on to the result. */
  fromSql?: CreateRequest["from_sql"];
}

/** Where results are stored, and how much of one a model may be shown. */
export interface Spooler {
  store: SpoolStore;
  settings: SpoolerSettings;
  budgets: Budgets;
  /** The compact profile: summaries in plain text, and documents kept whole. */
  compact: boolean;
  /** The client that is served, where it is known. A result of middle size then passes unless it is a long table. */
  client?: ClientFacts;
  /** A result above the inline size is stored even if it has no table and is shown whole. */
  storesAll?: boolean;
}

export interface Host extends Spooler, Asker {
  names: ToolNames;
}

export type Outcome<Reply> =
  | { kind: "whole"; reply: Reply }
  /** Whole, and stored too. The host shows `note` after it. */
  | { kind: "stored"; reply: Reply; note: string; spoolIds: string[] }
  | { kind: "summary"; text: string; spoolIds: string[]; created: Created }
  /** No service took it. It is shown whole if it can be, and otherwise `text` has its beginning and the reason. */
  | ({ kind: "unstored" } & ({ reply: Reply } | { text: string; reason: string }));
