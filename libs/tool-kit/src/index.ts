export type { WrappedServer } from "./built-in/built-in.js";
export { BaseTool, defineTool, mcpContent, type ToolDefinition } from "./define/define-tool.js";
export { withPaging } from "./pages/with-paging.js";
export { matchesPattern } from "./registry/matches-pattern.js";
export { ToolRegistry } from "./registry/tool-registry.js";
export { ProtocolFailure, ToolError } from "./reply/errors.js";
export { type Listing, type RunnerOptions, ToolRunner } from "./run/tool-runner.js";
export type * from "./tool.js";
