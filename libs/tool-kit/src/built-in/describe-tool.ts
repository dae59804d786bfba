import { nearest, nextOffset } from "@spindl/contracts";
import { fit } from "../fit/fit.js";
import { cutText, shortenText } from "../fit/shorten.js";
import { maxChars } from "../fit/tokens.js";
import { guideOf } from "../registry/guide.js";
import { ToolError } from "../reply/errors.js";
import { fields, integer, text } from "./arguments.js";
import { type BuiltIn, builtIn, type Kit, unavailableOf } from "./built-in.js";
import { GUIDES } from "./guides.js";

export function toolNotFound(name: string, kit: Kit, instancePrefix?: string): ToolError {
  const near = nearest(name, kit.registry.entries(instancePrefix).keys()).join(", ");
  const down = unavailableOf(kit).map(
    (one) => ` The server "${one.name}" is unavailable: ${shortenText(one.reason, 200)}`,
  );
  const listing = kit.registry.names(instancePrefix).prefixedName("list_tools");
  return new ToolError(`Unknown tool ${JSON.stringify(name)}.${down.join("")}`, {
    code: "TOOL_NOT_FOUND",
    suggestion: `The nearest names are ${near}. ${listing} shows them all.`,
  });
}

export function describeTool(kit: Kit): BuiltIn {
  return builtIn(kit, {
    name: "describe_tool",
    description: "Get a tool's full guide: its arguments and examples.",
    guide: GUIDES.describe_tool,
    input: fields({ tool_name: text, offset: integer(0).optional() }),
    async answer({ tool_name: asked, offset = 0 }, { context, names, budget }) {
      const tools = kit.registry.entries(context.instancePrefix);
      const tool_name = tools.has(asked) ? asked : names.prefixedName(asked.replace(/^@/, ""));
      const tool = tools.get(tool_name);
      if (!tool) throw toolNotFound(asked, kit, context.instancePrefix);
      const whole = await guideOf(tool_name, tool, names);
      return fit(budget, { chars: maxChars(budget) }, [["chars", 2]], ({ chars }) => {
        const guide = cutText(whole.slice(offset), chars);
        const next_offset = nextOffset(offset, guide.length, whole.length);
        const more = next_offset !== null && {
          next_offset,
          guidance: "The guide goes on: pass next_offset as offset.",
        };
        return { success: true, tool_name, guide, ...more };
      });
    },
  });
}
