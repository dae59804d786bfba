import { setTimeout as delay } from "node:timers/promises";
import type { Client, McpSubscription } from "@modelcontextprotocol/client";

const RELISTEN_MS = 1000;
const LAST_RELISTEN_MS = 60_000;

/** What one connection has asked to hear of: list changes, and updates to some resources. */
export class Subscriptions {
  #listening?: McpSubscription;
  #subscribed = new Set<string>();
  #updated: Promise<unknown> = Promise.resolve();

  /** `track` runs a request, and notices if its failure means that the connection is lost. */
  constructor(
    private readonly client: Client,
    private readonly track: (request: () => Promise<unknown>) => Promise<unknown>,
  ) {}

  /** Asks for updates to just these resources. */
  set(uris: ReadonlySet<string>): Promise<unknown> {
    const modern = this.client.getProtocolEra() === "modern";
    const update = (): Promise<unknown> =>
      this.track(() => (modern ? this.#listen(uris) : this.#subscribe(uris)));
    this.#updated = this.#updated.then(update, update);
    return this.#updated;
  }

  async #listen(uris: ReadonlySet<string>): Promise<void> {
    const { tools, prompts, resources } = this.client.getServerCapabilities() ?? {};
    if (!tools?.listChanged && !prompts?.listChanged && !resources?.listChanged && !resources?.subscribe)
      return;
    const earlier = this.#listening;
    const all = { toolsListChanged: true, promptsListChanged: true, resourcesListChanged: true };
    const listening = await this.client.listen({ ...all, resourceSubscriptions: [...uris] });
    this.#listening = listening;
    // A proxy may cut a quiet stream.
    void listening.closed.then((cause) => (cause === "remote" ? this.#listenAgain(uris) : undefined));
    await earlier?.close();
  }

  async #listenAgain(uris: ReadonlySet<string>, waitMs = RELISTEN_MS): Promise<void> {
    await delay(waitMs, undefined, { ref: false });
    if (!this.client.transport) return;
    await this.set(uris).catch(() => void this.#listenAgain(uris, Math.min(waitMs * 2, LAST_RELISTEN_MS)));
  }

  #subscribe(uris: ReadonlySet<string>): Promise<unknown> {
    const earlier = this.#subscribed;
    this.#subscribed = new Set(this.client.getServerCapabilities()?.resources?.subscribe ? uris : []);
    return Promise.all([
      ...[...this.#subscribed]
        .filter((uri) => !earlier.has(uri))
        .map((uri) => this.client.subscribeResource({ uri })),
      ...[...earlier].filter((uri) => !uris.has(uri)).map((uri) => this.client.unsubscribeResource({ uri })),
    ]);
  }
}
