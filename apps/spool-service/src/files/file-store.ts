import type { ResultFiles } from "../engine/tasks.js";

/** The immutable files of results. The engine reads them from a local disk, wherever they are kept. */
export interface FileStore {
  /** Where to write a new result. Nothing there survives a restart until it is `put`. */
  draft(resultId: string): ResultFiles;
  /** A hint that the draft's source is written, so that saving it can overlap the ingest. */
  sourceWritten(resultId: string): Promise<void>;
  /** Makes a draft durable. */
  put(resultId: string): Promise<void>;
  /** The files stay in place while `work` runs, unless the result is removed. */
  use<Value>(resultId: string, work: (files: ResultFiles) => Promise<Value>): Promise<Value>;
  /** Removes a result or its draft. */
  remove(resultId: string): Promise<void>;
  /** The results that it holds, but for any that another replica may be about to record. */
  list(): Promise<string[]>;
}

/** Has whoever holds a removed result's files close them. It resolves once all have, and never fails. */
export type OnRemoved = (files: ResultFiles) => Promise<void>;
