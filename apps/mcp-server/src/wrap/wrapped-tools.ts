import { createRequire } from "node:module";
import { specTypeSchemas } from "@modelcontextprotocol/server";
import type * as Ajv from "@modelcontextprotocol/server/validators/ajv";
import { isJsonObject, type PartReader, stringifyJson } from "@spindl/contracts";
import { type JsonSchema, matchesPattern, type Outcome, type Tool, withPaging } from "@spindl/tool-kit";
import type { ClientCall, Fields } from "../calls/client-call.js";
import type { Item } from "../resources-and-prompts/provider.js";
import { adapterSettings } from "../settings.js";
import type { ToolOptions, UpstreamOptions } from "./upstream-spec.js";

const newReader = async (): Promise<PartReader> =>
  (await import("@spindl/spool-service/part-reader")).createPartReader();

function matchesAny(patterns: string[], value: unknown): boolean {
  if (Array.isArray(value)) return value.some((element) => matchesAny(patterns, element));
  const text = typeof value === "string" ? value : stringifyJson(value);
  return value !== undefined && patterns.some((pattern) => matchesPattern(pattern, text));
}

function approvalTest(approval: ToolOptions["approval"]): Tool["needsApproval"] {
  if (!approval) return undefined;
  if (approval === true) return () => true;
  return (args) =>
    Object.entries(approval).some(([name, patterns]) => matchesAny(patterns, (args as Fields)[name]));
}

function compiles(schema: unknown): boolean {
  if (!isJsonObject(schema)) return false;
  // Few adapters need Ajv, so it is loaded on first use.
  const ajv: typeof Ajv = createRequire(import.meta.url)("@modelcontextprotocol/server/validators/ajv");
  try {
    return Boolean(new ajv.AjvJsonSchemaValidator().getValidator(schema));
  } catch {
    return false;
  }
}

/** Clients refuse a whole list for one malformed field, so such a field is left out. */
function soundFields(fields: Fields, outputShown: boolean): Fields {
  const checked = specTypeSchemas.Tool["~standard"].validate({
    ...fields,
    name: "",
    inputSchema: { type: "object" },
  });
  const unsound = new Set<unknown>(checked.issues?.map(({ path }) => path?.[0]));
  if (outputShown && !compiles(fields.outputSchema)) unsound.add("outputSchema");
  return Object.fromEntries(Object.entries(fields).filter(([field]) => !unsound.has(field)));
}

/** An upstream's tools as the registry holds them, with the user's options applied. */
export function wrappedTools(
  items: Item[],
  options: UpstreamOptions,
  common: Pick<Tool, "prefix" | "category">,
  run: (item: Item, args: unknown, call: ClientCall) => Promise<Outcome>,
): Tool[] {
  const { include = ["*"], exclude = [], tools = {} } = options;
  const { maxPages, pagingSeconds: seconds } = adapterSettings({});
  return items
    .filter(({ name }) => matchesAny(include, name) && !matchesAny(exclude, name))
    .map((item) => {
      const { name, description, inputSchema, ...fields } = item;
      const own = Object.entries(tools).flatMap(([pattern, one]) =>
        matchesPattern(pattern, name) ? [one] : [],
      );
      const chosen: ToolOptions = Object.assign({}, options, ...own);
      const { spool = true, maxInlineTokens, maxResponseTokens, ttlSeconds } = chosen;
      const tool: Tool = {
        ...common,
        name,
        description: typeof description === "string" ? description : "",
        inputSchema: inputSchema as JsonSchema,
        definition: soundFields(fields, !spool),
        guide: chosen.guide,
        spooling: { never: !spool, autoDetect: true, maxInlineTokens, maxResponseTokens, ttlSeconds },
        needsApproval: approvalTest(chosen.approval),
        run: (args, call) => run(item, args, call as ClientCall),
      };
      const ownPages = own.findLast(({ pages }) => pages !== undefined)?.pages;
      return withPaging(tool, { server: options.pages, tool: ownPages, maxPages, seconds, newReader });
    });
}
