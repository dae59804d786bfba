export { SpoolError, type SpoolErrorCode } from "../errors.js";
export { ExactNumber, type JsonValue } from "../exact-json.js";
export type { SpoolRouter } from "../router.js";
export { createSpoolClient, type SpoolClient, type SpoolClientOptions } from "./create-spool-client.js";
