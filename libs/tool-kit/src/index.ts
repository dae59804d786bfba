export type { WrappedServer } from "./built-in/built-in.js";
export {
  BaseTool,
  defineTool,
  mcpContent,
  type ToolDefinition,
} from "./define/define-tool.js";
export { type AdapterEvents, subscribe } from "./events.js";
export { countTokens } from "./fit/tokens.js";
export { withPaging } from "./pages/with-paging.js";
export type { McpToolDefinition } from "./registry/definitions.js";
export { matchesPattern } from "./registry/matches-pattern.js";
export { ToolRegistry } from "./registry/tool-registry.js";
export {
  type Envelope,
  type ErrorCode,
  type ErrorDetail,
  type ErrorEnvelope,
  errorEnvelope,
  type ResponseMetadata,
  type SuccessEnvelope,
  successEnvelope,
} from "./reply/envelope.js";
export { ProtocolFailure, ToolError } from "./reply/errors.js";
export { type Listing, type RunnerOptions, ToolRunner } from "./run/tool-runner.js";
export type { SpoolConnection, SpoolService, Who } from "./service/spool-store.js";
export type {
  CallContext,
  Caller,
  ContentBlock,
  JsonSchema,
  LogLevel,
  McpResult,
  Outcome,
  Question,
  Tool,
  ToolContext,
} from "./tool.js";
