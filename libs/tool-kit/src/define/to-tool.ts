import { messageOf } from "@spindl/contracts";
import { isValidName } from "@spindl/prefix";
import { z } from "zod";
import { ToolError } from "../reply/errors.js";
import type { CallContext, JsonSchema, Outcome, Tool } from "../tool.js";
import { McpContent, type ToolDefinition } from "./define-tool.js";
import { strictSchema } from "./strict-schema.js";

const SHOWN_ISSUES = 10;

const aFunction = z.custom((value) => typeof value === "function", "must be a function");
/** For callers without a type checker. */
const definitionSchema = z.object({
  name: z.string().refine(isValidName, "must be 1 to 64 letters, digits, _ or -"),
  description: z.string(),
  category: z.string().optional(),
  input: z.instanceof(z.ZodType, { error: "must be a Zod 4 schema" }).optional(),
  guide: z.union([z.string(), aFunction], "must be text or a function").optional(),
  spoolerArrayPaths: z.array(z.string()).max(100).optional(),
  spoolerTtlSeconds: z.number().int().min(0).optional(),
  needsApproval: z.union([z.boolean(), aFunction], "must be a boolean or a function").optional(),
  execute: aFunction,
});

function describeIssues({ issues }: z.ZodError): string {
  const shown = issues
    .slice(0, SHOWN_ISSUES)
    .map(({ path, message }) => (path.length > 0 ? `${z.core.toDotPath(path)}: ${message}` : message));
  return [...shown, ...(issues.length > SHOWN_ISSUES ? [`${issues.length - SHOWN_ISSUES} more`] : [])].join(
    "; ",
  );
}

function toOutcome(value: unknown): Outcome {
  if (value instanceof McpContent) return { kind: "content", result: value.result };
  if (typeof value === "object" && value !== null && Symbol.asyncIterator in value) {
    return { kind: "stream", records: value as AsyncIterable<unknown> };
  }
  return { kind: "data", data: value };
}

/** Checks a definition and gives it the form that the registry holds. */
export function toTool(source: ToolDefinition<z.ZodType, CallContext>): Tool {
  const invalid = (reason: string): Error =>
    new Error(`Invalid tool ${JSON.stringify(source?.name)}: ${reason}.`);
  const checked = definitionSchema.safeParse(source);
  if (!checked.success) throw invalid(describeIssues(checked.error));

  const { name, title, annotations, guide, needsApproval, input = z.object({}) } = source;
  let inputSchema: JsonSchema;
  try {
    inputSchema = strictSchema(input);
  } catch (error) {
    throw invalid(`input: ${messageOf(error)}`);
  }
  return {
    name,
    description: source.description,
    category: source.category ?? "general",
    inputSchema,
    definition: { ...(title && { title }), ...(annotations && { annotations }) },
    guide: typeof guide === "function" ? guide.bind(source) : guide,
    spooling: {
      never: source.neverSpool,
      autoDetect: source.spoolerAutoDetect,
      arrayPaths: source.spoolerArrayPaths?.length ? [...source.spoolerArrayPaths] : undefined,
      ttlSeconds: source.spoolerTtlSeconds,
    },
    async parse(args) {
      const parsed = await input.safeParseAsync(args);
      if (parsed.success) return parsed.data;
      throw new ToolError(`Invalid arguments. ${describeIssues(parsed.error)}`, {
        code: "VALIDATION_ERROR",
        suggestion: `Call @describe_tool with tool_name "@${name}" for its arguments.`,
      });
    },
    needsApproval: typeof needsApproval === "function" ? needsApproval.bind(source) : () => !!needsApproval,
    run: async (parsed, context) => toOutcome(await source.execute(parsed, context)),
  };
}
