import { isJsonObject } from "@spindl/contracts";
import type { PagesConfig, ReadablePaging } from "../paging.js";
import type { Tool } from "../tool.js";
import { pagingOf } from "./paging-of.js";

/** Every paged tool repeats this, so it is as short as it can be. */
const FLAG_SCHEMA = { type: "boolean", description: "Fetch every page" };

export interface PagingOptions extends Pick<ReadablePaging, "newReader"> {
  server?: boolean | PagesConfig;
  tool?: boolean | PagesConfig;
  maxPages: number;
  seconds: number;
}

/** `destructiveHint` has no meaning on a read-only tool, and some SDKs set it on every tool. */
function declaresEffects({ definition }: Tool): boolean {
  const { readOnlyHint, destructiveHint } = isJsonObject(definition?.annotations)
    ? definition.annotations
    : {};
  return readOnlyHint === false || (readOnlyHint !== true && destructiveHint === true);
}

const membersOf = (config: PagingOptions["tool"]): PagesConfig => (typeof config === "object" ? config : {});

/** A wrapped tool with how it pages, if it does, and with the argument that asks for every page. */
export function withPaging(tool: Tool, options: PagingOptions): Tool {
  if (tool.spooling.never || (options.tool ?? options.server) === false) return tool;
  const own = membersOf(options.tool);
  const config = { ...membersOf(options.server), ...own };
  const found = pagingOf(tool, config, own.argument !== undefined);
  if (!found) return tool;
  const paging = { ...found, newReader: options.newReader };
  if (declaresEffects(tool) && !options.tool && options.server !== true) return { ...tool, paging };

  const given = tool.inputSchema?.properties;
  const properties = isJsonObject(given) ? given : {};
  const flag = Object.hasOwn(properties, "all_pages") ? "spindl_all_pages" : "all_pages";
  return {
    ...tool,
    paging,
    allPages: { flag, maxPages: config.maxPages ?? options.maxPages, seconds: options.seconds },
    inputSchema: { ...tool.inputSchema, properties: { ...properties, [flag]: FLAG_SCHEMA } },
  };
}
