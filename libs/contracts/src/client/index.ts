export { SpoolError, type SpoolErrorCode, type SpoolErrorDetails } from "../errors.js";
export { ExactNumber, type JsonNumber, type JsonValue, parseJson, stringifyJson } from "../exact-json.js";
export type {
  AggregateAnswer,
  ColumnProfile,
  Created,
  DistinctAnswer,
  FromSpool,
  HistogramAnswer,
  Link,
  Marks,
  Pagination,
  QueryAnswer,
  ReadAnswer,
  Reading,
  Role,
  Row,
  SpoolDescription,
  SpoolEvent,
  SpoolInfo,
  SpoolList,
  SqlAnswer,
  Usage,
  ValueCount,
  Whoami,
} from "../replies.js";
export type { SpoolRouter } from "../router.js";
export type { CallOptions, Owner } from "../spools.js";
export type {
  Heading,
  LogPattern,
  LogProfile,
  Passage,
  SeverePattern,
  TextLine,
  TextProfile,
} from "../text.js";
export { transformer } from "../transformer.js";
export { createSpoolClient, type SpoolClient, type SpoolClientOptions } from "./create-spool-client.js";
export type { EventOptions } from "./follow-events.js";
export type * from "./types.js";
