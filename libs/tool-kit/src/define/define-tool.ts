import type { z } from "zod";
import type { ContentBlock, McpResult, ToolContext } from "../tool.js";

export interface ToolAnnotations {
  title?: string;
  readOnlyHint?: boolean;
  destructiveHint?: boolean;
  idempotentHint?: boolean;
  openWorldHint?: boolean;
}

/** Declared as a method, so that a list can hold tools with different inputs. */
type InputTest<Input> = { test(input: Input): boolean | Promise<boolean> }["test"];

export interface ToolDefinition<Input extends z.ZodType = z.ZodType, Context = ToolContext> {
  /** The bare name: up to 64 letters, digits, `_` and `-`. */
  name: string;
  description: string;
  /** Groups tools in `list_tools`; `general` unless given. */
  category?: string;
  title?: string;
  annotations?: ToolAnnotations;
  /** A Zod object. It types `execute`'s argument and is checked before `execute` runs. */
  input?: Input;
  /** What `describe_tool` shows. Without one, a guide is made from `input`. */
  guide?: string | (() => string | Promise<string>);
  /** Spool any large array in the result. */
  spoolerAutoDetect?: boolean;
  /** Spool the arrays at these dotted paths when they are large. */
  spoolerArrayPaths?: readonly string[];
  /** How long this tool's spools live; 0 keeps them until deleted. */
  spoolerTtlSeconds?: number;
  /** Send results whole, even past the budget. */
  neverSpool?: boolean;
  /** Ask the user before each call, or before those whose input passes this test. */
  needsApproval?: boolean | InputTest<z.output<Input>>;
  /** Returns plain data, an envelope, {@link mcpContent} or an async iterable of records. */
  execute(input: z.output<Input>, context: Context): unknown;
}

/**
 * @example
 * const greet = defineTool({
 *   name: "greet",
 *   description: "Greet someone",
 *   input: z.object({ name: z.string() }),
 *   execute: ({ name }) => `Hello, ${name}`,
 * });
 */
export function defineTool<Input extends z.ZodType = z.ZodObject<Record<never, never>>>(
  definition: ToolDefinition<Input>,
): ToolDefinition<Input> {
  return definition;
}

/**
 * A tool as a class. A subclass may have any other member of {@link ToolDefinition}.
 *
 * @example
 * const input = z.object({ name: z.string() });
 * class Greet extends BaseTool<typeof input> {
 *   name = "greet";
 *   description = "Greet someone";
 *   input = input;
 *   execute({ name }: z.output<typeof input>) {
 *     return `Hello, ${name}`;
 *   }
 * }
 */
export abstract class BaseTool<Input extends z.ZodType = z.ZodType> implements ToolDefinition<Input> {
  abstract readonly name: string;
  abstract readonly description: string;
  abstract execute(input: z.output<Input>, context: ToolContext): unknown;
}

export class McpContent {
  constructor(readonly result: McpResult) {}
}

/**
 * Returns MCP content blocks, or a whole MCP result, in place of an envelope.
 *
 * @example
 * execute: () => mcpContent([{ type: "image", mimeType: "image/png", data: base64 }])
 */
export function mcpContent(content: ContentBlock[] | McpResult): McpContent {
  return new McpContent(Array.isArray(content) ? { content } : content);
}
