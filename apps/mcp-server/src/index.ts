export {
  type AdapterEvents,
  type Envelope,
  type ErrorCode,
  type ErrorDetail,
  type ErrorEnvelope,
  errorEnvelope,
  type ResponseMetadata,
  type SuccessEnvelope,
  subscribe,
  successEnvelope,
} from "@spindl/core";
export { PrefixResolver } from "@spindl/prefix";
export {
  BaseTool,
  type Caller,
  defineTool,
  mcpContent,
  type ToolContext,
  type ToolDefinition,
  ToolError,
  ToolRegistry,
} from "@spindl/tool-kit";
export type { MCPServerOptions } from "./adapter.js";
export { type AuthOptions, bearerAuth } from "./auth/auth-options.js";
export { type JwtAuthOptions, jwtAuth } from "./auth/jwt-auth.js";
export { MCPServer } from "./mcp-server.js";
export type { PromptDefinition, ResourceDefinition } from "./resources-and-prompts/own-provider.js";
export type { Address, ListenOptions } from "./transports/listen.js";
