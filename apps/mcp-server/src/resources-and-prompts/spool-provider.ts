import { ResourceNotFoundError } from "@modelcontextprotocol/server";
import type { ToolRunner } from "@spindl/tool-kit";
import type { Item, Provider } from "./provider.js";

/** Each spool as a resource. */
export function spoolProvider(runner: ToolRunner): Provider {
  return {
    list: async (name) => (name === "resourceTemplates" ? (runner.resourceTemplates() as Item[]) : []),
    async request(method, params, call) {
      if (method !== "resources/read") return { completion: { values: [] } };
      const read = await runner.readResource(params.uri as string, call);
      if (!read) throw new ResourceNotFoundError(params.uri as string);
      return read;
    },
  };
}
