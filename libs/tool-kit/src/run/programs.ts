// What a program needs that a model does not. A program is a script in a client's code mode, or an MCP App's view.
import { type ClientFacts, isJsonObject, scriptsOf } from "@spindl/contracts";
import type { Kit } from "../built-in/built-in.js";
import { forViewsOnly, hasView, isVisibleTo, serversWithViews, viewNames } from "../registry/views.js";
import type { CallContext, Peer, Tool } from "../tool.js";

const APPS_EXTENSION = "io.modelcontextprotocol/ui";

export function declaresViews({ clientCapabilities: { extensions } }: Peer): boolean {
  return isJsonObject(extensions) && APPS_EXTENSION in extensions;
}

/** Some hosts show views without saying so. */
function mayShowViews(peer: Peer, client: ClientFacts | undefined): boolean {
  return declaresViews(peer) || !client?.isTerminal;
}

function mayBeScript({ software, meta }: CallContext): boolean {
  const scripts = scriptsOf(software, process.env);
  // Codex begins a script's `callId` with `exec-`, undocumented. With no id, any call may be a script's.
  if (typeof meta?.callId !== "string") return scripts !== undefined;
  return meta.callId.startsWith("exec-") || scripts === "unmarked";
}

/** In doubt it says yes, as a summary breaks a program, while a whole result only costs a model what it did before. */
export function isForProgram(calledAs: string, tool: Tool, context: CallContext, kit: Kit): boolean {
  if (mayBeScript(context) || !isVisibleTo("model", tool)) return true;
  if (hasView(tool)) return mayShowViews(context, kit.client);
  // A view knows a tool by its server's own name for it. So does a model, unless there is a prefix.
  if (calledAs !== tool.name || !isVisibleTo("app", tool)) return false;
  const tools = kit.registry.entries(context.instancePrefix);
  if (!tools.has(calledAs)) return true;
  // A host may show a view that it fetched in an earlier session.
  if (declaresViews(context)) return serversWithViews(tools).has(tool.upstream);
  return kit.servers().some(({ name, showedView }) => name === tool.upstream && showedView);
}

/** The tool that a client means by a name, which may be the one that a view knows. */
export function toolCalled(name: string, context: CallContext, { registry, client }: Kit): Tool | undefined {
  const tools = registry.entries(context.instancePrefix);
  const tool = tools.get(name);
  if (mayShowViews(context, client)) return tool ?? viewNames(tools).get(name);
  return tool && isVisibleTo("model", tool) ? tool : undefined;
}

/** The tools for a client's list. Under a prefix, an app's are also there by the names that its view calls them. */
export function toolsOffered(instancePrefix: string | undefined, peer: Peer, kit: Kit): [string, Tool][] {
  if (!mayShowViews(peer, kit.client)) return [...kit.registry.forModel(instancePrefix)];
  const tools = kit.registry.entries(instancePrefix);
  const aliases = viewNames(tools);
  const own = [...tools].filter(([, tool]) => isVisibleTo("model", tool) || aliases.get(tool.name) !== tool);
  // A client that does not know apps would show a model each tool twice.
  const added = [...aliases].filter(([, tool]) => !isVisibleTo("model", tool) || declaresViews(peer));
  return [...own, ...added.map(([name, tool]): [string, Tool] => [name, forViewsOnly(tool)])];
}
