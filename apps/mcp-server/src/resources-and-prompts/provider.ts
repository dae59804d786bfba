import type { ClientCall, Fields } from "../calls/client-call.js";

/** The lists beside tools: each one's field in a result, the method that gives it and what names an item. */
export const LISTS = {
  resources: { method: "resources/list", id: "uri" },
  resourceTemplates: { method: "resources/templates/list", id: "uriTemplate" },
  prompts: { method: "prompts/list", id: "name" },
} as const;

export type ListName = keyof typeof LISTS;

/** An entry of such a list, as MCP defines it. */
export type Item = Fields & { name: string };

export type ProviderMethod = "resources/read" | "prompts/get" | "completion/complete";

/** A source of resources and prompts: the server's own, or a wrapped server. */
export interface Provider {
  /** For its prompts' wire names, as on a tool. */
  readonly naming?: { prefix?: string | null; upstream?: string };
  /** Whether it may serve a URI that it does not list. */
  readonly hasUnlisted?: boolean;
  /** With `fresh` false, a list that it has from earlier will do. */
  list(name: ListName, fresh: boolean): Promise<Item[]>;
  request(method: ProviderMethod, params: Fields, call: ClientCall): Promise<Fields>;
  /** Tells it whether any client wants to hear of a resource's updates. */
  watch?(uri: string, wanted: boolean): Promise<void>;
}
