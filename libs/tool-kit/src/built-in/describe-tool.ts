import { nearest, nextOffset } from "@spindl/contracts";
import { cutText, fit, maxChars, shortenText } from "@spindl/core";
import { guideOf } from "../registry/guide.js";
import { ToolError } from "../reply/errors.js";
import { fields, integer, text } from "./arguments.js";
import { type Asking, type BuiltIn, builtIn, type Kit, unavailableOf } from "./built-in.js";
import { leftOutOf, serverGuide } from "./server-notices.js";

const GUIDE = `# @describe_tool
Gives a tool's guide. tool_name is its name with or without the prefix. A wrapped server's name gives that server's instructions. A very long guide comes in slices: pass next_offset as offset.
## Examples
How to find tools:
{"tool_name":"@list_tools"}`;

const input = fields({ tool_name: text, offset: integer(0).optional() });

export function toolNotFound(name: string, kit: Kit, instancePrefix?: string): ToolError {
  const tools = [...kit.registry.forModel(instancePrefix)].filter(([, { unlisted }]) => !unlisted);
  const wireNames = tools.map(([wireName]) => wireName);
  const near = nearest(name, wireNames).join(", ");
  // A tool that is left out has no wire name, but a model may have guessed one.
  const leftOut = leftOutOf(kit)
    .filter((one) => name === one.name || name.endsWith(`_${one.name}`))
    .map((one) => ` The tool ${one.name} of "${one.server}" is left out: ${one.reason}`);
  const down = unavailableOf(kit).map(
    (one) => ` The server "${one.name}" is unavailable: ${shortenText(one.reason, 200)}`,
  );
  const listing = tools.find(([, { builtIn }]) => builtIn === "list_tools")?.[0];
  return new ToolError(`Unknown tool ${JSON.stringify(name)}.${[...leftOut, ...down].join("")}`, {
    code: "TOOL_NOT_FOUND",
    suggestion: `The nearest names are ${near}.${listing ? ` ${listing} shows them all.` : ""}`,
  });
}

async function findGuide(
  asked: string,
  kit: Kit,
  { context, names }: Asking,
): Promise<[name: string, guide: string]> {
  const tools = kit.registry.forModel(context.instancePrefix);
  // A hint may have given a built-in tool's name as the client spells it.
  const hinted = [...tools.values()].find(({ builtIn }) => builtIn && names.hintName(builtIn) === asked);
  const bare = hinted?.name ?? asked.replace(/^@/, "");
  // A bare name that an own tool shares with a built-in one means the own tool.
  const wireName = tools.has(asked) ? asked : names.prefixedName(bare, { name: bare });
  const tool = tools.get(wireName);
  const server = kit.servers().find(({ name }) => name === asked);
  if (tool) {
    // The server "fetch" has a tool "fetch", and the bare name asks for either.
    const guide = await guideOf(wireName, tool, names);
    return [wireName, server?.instructions ? `${guide}\n\n${serverGuide(server)}` : guide];
  }
  if (server) return [asked, serverGuide(server)];
  throw toolNotFound(asked, kit, context.instancePrefix);
}

export function describeTool(kit: Kit): BuiltIn {
  return builtIn(kit, {
    name: "describe_tool",
    description: kit.compact ? "Get a tool's guide." : "Get a tool's full guide: its arguments and examples.",
    guide: GUIDE,
    input: input,
    async answer({ tool_name: asked, offset = 0 }, asking) {
      const { budget } = asking;
      const [tool_name, whole] = await findGuide(asked, kit, asking);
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
