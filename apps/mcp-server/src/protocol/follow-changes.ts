import type { Server } from "@modelcontextprotocol/server";
import { isJsonObject } from "@spindl/contracts";
import type { Adapter } from "../adapter.js";

const LIST_CHANGED = {
  tools_list_changed: "notifications/tools/list_changed",
  prompts_list_changed: "notifications/prompts/list_changed",
  resources_list_changed: "notifications/resources/list_changed",
} as const;

/** Keeps resources watched for a client, each set of URIs under a key of the client's choosing. */
export class Watches {
  readonly #held = new Map<unknown, { uris: string[]; releases: (() => void)[] }>();

  constructor(private readonly adapter: Adapter) {}

  async hold(key: unknown, uris: string[]): Promise<void> {
    const watches = uris.map((uri) => this.adapter.offers.watch(uri));
    this.release(key);
    this.#held.set(key, { uris, releases: watches.map(({ release }) => release) });
    await Promise.all(watches.map(({ ready }) => ready));
  }

  release(key: unknown): void {
    for (const release of this.#held.get(key)?.releases ?? []) release();
    this.#held.delete(key);
  }

  has(uri: string): boolean {
    return [...this.#held.values()].some(({ uris }) => uris.includes(uri));
  }

  close(): void {
    for (const key of this.#held.keys()) this.release(key);
  }
}

/** The resources that a `subscriptions/listen` request names. The SDK serves it without telling the server. */
export function listenedUris(message: unknown): string[] {
  if (!isJsonObject(message) || message.method !== "subscriptions/listen") return [];
  const filter = isJsonObject(message.params) && message.params.notifications;
  const uris = isJsonObject(filter) && filter.resourceSubscriptions;
  return Array.isArray(uris) ? uris.filter((uri) => typeof uri === "string") : [];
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
