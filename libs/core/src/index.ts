export * from "./envelope.js";
export { type AdapterEvents, publish, subscribe } from "./events.js";
export * from "./fit/budget.js";
export { summaryWriter } from "./fit/compact-summary.js";
export { fit, largest, type Step } from "./fit/fit.js";
export { marksOf } from "./fit/marks.js";
export { fitMatches, fitRange } from "./fit/passages.js";
export { distinctOf, rangeOf, readingOf, topValuesOf, typeOf } from "./fit/profile.js";
export { rankColumns } from "./fit/rank-columns.js";
export { bestColumns, HUGE_NAME_CHARS, projectRows, withPositions } from "./fit/rows.js";
export { cellText, cutText, shortenMiddle, shortenText, shrink } from "./fit/shorten.js";
export { errorFrame, fitSummary, sampleSize, successFrame } from "./fit/summary.js";
export { countTokens, fits, maxChars, sizeOf } from "./fit/tokens.js";
export { connectSpooler, locateService } from "./service/connection.js";
export { inheritedEnv } from "./service/inherited-env.js";
export { stopLocalService } from "./service/local-service.js";
export type { ServiceAddress } from "./service/private-service.js";
export { makeLocalFolder } from "./service/spawn-local-service.js";
export {
  ownerOf,
  reasonOf,
  type SpoolConnection,
  type SpoolService,
  SpoolStore,
  type Who,
} from "./service/spool-store.js";
export { formFits } from "./spool/decide.js";
export { spool } from "./spool/spool.js";
export type { Form, Outcome, Result, Spooler } from "./spool/types.js";
export { type Part, type Parts, partsStream } from "./upload/parts.js";
export { RecordStream, SourceFailure } from "./upload/record-stream.js";
export type { CreateRequest } from "./upload/upload.js";
