// The two tools through which a model runs the tools that `tools/list` leaves out.

import { isJsonObject, parseIfContainer } from "@spindl/contracts";
import { roomIn } from "@spindl/core";
import { z } from "zod";
import { mcpContent } from "../define/define-tool.js";
import { fitError } from "../fit/error.js";
import { isReadOnly } from "../registry/definitions.js";
import { ToolError } from "../reply/errors.js";
import type { CallContext, McpResult, Tool } from "../tool.js";
import { fields, text } from "./arguments.js";
import type { BuiltIn, Kit } from "./built-in.js";
import { toolNotFound } from "./describe-tool.js";

/** Calls a tool as a client would, so that its approval, spooling, progress and events all hold. */
type Run = (
  wireName: string,
  args: Record<string, unknown> | undefined,
  context: CallContext,
) => Promise<McpResult>;

/** Models often put the tool's arguments beside its name, where the nearest known name would be no help. */
function refuseStrays(given: unknown): unknown {
  if (!isJsonObject(given) || !("name" in given)) return given;
  const stray = Object.keys(given).find((key) => key !== "name" && key !== "arguments");
  if (stray === undefined) return given;
  throw new ToolError(`Unknown argument ${JSON.stringify(stray)}.`, {
    code: "VALIDATION_ERROR",
    suggestion: `The tool's own arguments go in one object: {"name": …, "arguments": {…}}.`,
  });
}

const input = z.preprocess(
  refuseStrays,
  fields({ name: text, arguments: z.preprocess(parseIfContainer, z.looseObject({})).optional() }),
);

const GUIDE = `Runs a tool that this server does not list, and gives that tool's own reply. Find the tool with @list_tools: its query takes the task in plain words. name is the tool's name, and arguments is an object of its arguments.
@call_read_tool runs only tools that are marked read_only, so a client may let it run without asking the user. @call_tool runs any.
## Examples
A tool with one argument:
{"name":"@list_tools","arguments":{"query":"list the tools"}}`;

/** A name may lack its prefix, but only where that leaves no doubt about which tool is to run. */
function wireNameFor(asked: string, tools: ReadonlyMap<string, Tool>): string {
  if (tools.has(asked)) return asked;
  const [only, another] = [...tools].filter(([, { name }]) => name === asked);
  return only && !another ? only[0] : asked;
}

function caller(kit: Kit, run: Run, name: string, description: string, readOnly: boolean): BuiltIn {
  async function reply(request: z.output<typeof input>, context: CallContext): Promise<McpResult> {
    const names = kit.registry.names(context.instancePrefix);
    const tools = kit.registry.forModel(context.instancePrefix);
    const wireName = wireNameFor(request.name, tools);
    const tool = tools.get(wireName);
    if (!tool) {
      const missing = toolNotFound(wireName, kit, context.instancePrefix);
      return fitError(missing.message, missing, roomIn(kit.budgets.reply));
    }
    if (!readOnly || isReadOnly(tool)) return run(wireName, request.arguments, context);
    return fitError(
      `${wireName} did not run, as it is not marked read-only.`,
      { code: "VALIDATION_ERROR", suggestion: names.resolvePlaceholders("Run it with @call_tool.") },
      roomIn(kit.budgets.reply),
    );
  }
  return {
    name,
    description,
    category: "skills",
    guide: `# @${name}\n${GUIDE}`,
    input,
    annotations: { readOnlyHint: readOnly },
    // The tool that it runs has fitted the reply already.
    neverSpool: true,
    execute: async (request: z.output<typeof input>, context: CallContext) =>
      mcpContent(await reply(request, context)),
  };
}

export function callTools(kit: Kit, run: Run): BuiltIn[] {
  return [
    caller(kit, run, "call_tool", "Run any tool that @list_tools found.", false),
    caller(kit, run, "call_read_tool", "Run a read_only tool that @list_tools found.", true),
  ];
}
