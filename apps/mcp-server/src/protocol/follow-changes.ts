import {
  type JSONRPCNotification,
  type RequestId,
  type Server,
  SUBSCRIPTION_ID_META_KEY,
} from "@modelcontextprotocol/server";
import { isJsonObject } from "@spindl/contracts";
import type { Adapter } from "../adapter.js";

export const LIST_CHANGED = {
  tools_list_changed: "notifications/tools/list_changed",
  prompts_list_changed: "notifications/prompts/list_changed",
  resources_list_changed: "notifications/resources/list_changed",
} as const;

/** MCP lets an update name a part of what was subscribed to, such as a file in a folder. */
function isSubResource(uri: string, parent: string): boolean {
  if (uri === parent || !uri.startsWith(parent)) return false;
  return parent.endsWith("/") || /^[/?#]/.test(uri.slice(parent.length));
}

/** Keeps resources watched for a client, each set of URIs under a key of the client's choosing. */
export class Watches {
  readonly #held = new Map<unknown, { uris: string[]; releases: (() => void)[] }>();

  constructor(private readonly adapter: Adapter) {}

  /** Holds a `subscriptions/listen` request's URIs. The SDK sends their updates, but not their sub-resources'. */
  holdListen(key: unknown, { id, uris }: Listen, send: (update: JSONRPCNotification) => void): Promise<void> {
    const ready = this.hold(key, uris);
    const stop = this.adapter.changes.subscribe((event) => {
      if (event.kind !== "resource_updated" || uris.includes(event.uri)) return;
      if (!uris.some((parent) => isSubResource(event.uri, parent))) return;
      const params = { uri: event.uri, _meta: { [SUBSCRIPTION_ID_META_KEY]: id } };
      send({ jsonrpc: "2.0", method: "notifications/resources/updated", params });
    });
    this.#held.get(key)?.releases.push(stop);
    return ready;
  }

  async hold(key: unknown, uris: string[]): Promise<void> {
    const watches = uris.map((uri) => this.adapter.resourcesAndPrompts.watch(uri));
    this.release(key);
    this.#held.set(key, { uris, releases: watches.map(({ release }) => release) });
    await Promise.all(watches.map(({ ready }) => ready));
  }

  release(key: unknown): void {
    for (const release of this.#held.get(key)?.releases ?? []) release();
    this.#held.delete(key);
  }

  has(uri: string): boolean {
    return [...this.#held.values()].some(({ uris }) =>
      uris.some((held) => held === uri || isSubResource(uri, held)),
    );
  }

  close(): void {
    for (const key of this.#held.keys()) this.release(key);
  }
}

interface Listen {
  id: RequestId;
  uris: string[];
}

/** A `subscriptions/listen` request that names resources. The SDK serves it without telling the server. */
export function listenRequest(message: unknown): Listen | undefined {
  if (!isJsonObject(message) || message.method !== "subscriptions/listen" || !("id" in message))
    return undefined;
  const filter = isJsonObject(message.params) && message.params.notifications;
  const uris = isJsonObject(filter) && filter.resourceSubscriptions;
  if (!Array.isArray(uris)) return undefined;
  return { id: message.id as RequestId, uris: uris.filter((uri) => typeof uri === "string") };
}

/** Tells a lasting connection of list changes, and of updates to the resources that it subscribes to. */
export function followChanges(adapter: Adapter, server: Server, watches = new Watches(adapter)): Server {
  server.setRequestHandler("resources/subscribe", async ({ params: { uri } }) => {
    await watches.hold(uri, [uri]);
    return {};
  });
  server.setRequestHandler("resources/unsubscribe", ({ params: { uri } }) => {
    watches.release(uri);
    return {};
  });
  const stop = adapter.changes.subscribe((event) => {
    if (event.kind === "resource_updated" && !watches.has(event.uri)) return;
    const sent =
      event.kind === "resource_updated"
        ? server.sendResourceUpdated({ uri: event.uri })
        : server.notification({ method: LIST_CHANGED[event.kind] });
    sent.catch(() => {});
  });
  server.onclose = () => {
    stop();
    watches.close();
  };
  return server;
}
