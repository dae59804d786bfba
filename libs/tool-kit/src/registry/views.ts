// MCP Apps. A tool may name a view, which is a web page that the client shows, and that may call its server's tools.
import { isJsonObject } from "@spindl/contracts";
import type { Tool } from "../tool.js";

type Fields = Record<string, unknown>;

const fieldsOf = (value: unknown): Fields => (isJsonObject(value) ? value : {});

export function hasView({ definition }: Tool): boolean {
  const meta = fieldsOf(definition?._meta);
  // The last two are older spellings, which hosts still accept.
  return Boolean(fieldsOf(meta.ui).resourceUri ?? meta["ui/resourceUri"] ?? meta["openai/outputTemplate"]);
}

export function isVisibleTo(who: "model" | "app", { definition }: Tool): boolean {
  const { visibility } = fieldsOf(fieldsOf(definition?._meta).ui);
  return !Array.isArray(visibility) || visibility.includes(who);
}

export function serversWithViews(tools: ReadonlyMap<string, Tool>): Set<Tool["upstream"]> {
  return new Set([...tools.values()].filter(hasView).map(({ upstream }) => upstream));
}

/** The tools that a view may call, by the names that it knows, where those are not their wire names and mean one tool. */
export function viewNames(tools: ReadonlyMap<string, Tool>): Map<string, Tool> {
  const apps = serversWithViews(tools);
  const callable = [...tools.values()].filter((tool) => apps.has(tool.upstream) && isVisibleTo("app", tool));
  const isClear = (tool: Tool): boolean =>
    !tools.has(tool.name) && callable.every((other) => other === tool || other.name !== tool.name);
  return new Map(callable.filter(isClear).map((tool) => [tool.name, tool]));
}

/** The same tool for a list, marked so that the client keeps it from a model. */
export function forViewsOnly(tool: Tool): Tool {
  const meta = fieldsOf(tool.definition?._meta);
  const _meta = { ...meta, ui: { ...fieldsOf(meta.ui), visibility: ["app"] } };
  return { ...tool, definition: { ...tool.definition, _meta } };
}
