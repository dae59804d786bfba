import type { Server } from "@modelcontextprotocol/server";
import { Adapter } from "../adapter.js";
import { deferred } from "../deferred.js";
import type { StdioHooks } from "../transports/stdio.js";
import type { Audience } from "./relay.js";
import { Upstream, type UpstreamSettings } from "./upstream.js";
import type { UpstreamSpec } from "./upstream-spec.js";

/** Once one upstream is ready, how long the first client waits for each next one. The rest join later. */
const STRAGGLER_MS = 5000;

/** Clients that are not known yet may be able to do anything. */
export const ANY_CLIENT: Audience = {
  era: "modern",
  capabilities: { elicitation: { form: {}, url: {} }, sampling: { tools: {} }, roots: {} },
  shared: true,
};

export interface WrapperSettings extends UpstreamSettings {
  prefix: string;
  lean?: boolean;
}

/** An adapter whose tools, resources and prompts are those of other servers. */
export class Wrapper {
  readonly adapter: Adapter;
  upstreams: Upstream[] = [];
  #started?: Promise<void>;

  constructor(
    private readonly specs: UpstreamSpec[],
    private readonly settings: WrapperSettings,
  ) {
    this.adapter = new Adapter(
      { prefix: settings.prefix, spooler: {} },
      {
        lean: settings.lean,
        unavailable: () => this.unavailable(),
        instructions: () => this.#instructions(),
      },
    );
    this.adapter.onClose(() => Promise.all(this.upstreams.map(({ supervisor }) => supervisor.close())));
  }

  unavailable(): { name: string; reason: string }[] {
    return this.upstreams.flatMap(({ spec, supervisor }) =>
      supervisor.link ? [] : [{ name: spec.name, reason: supervisor.fault }],
    );
  }

  /** Connects side by side, once. Resolves when all are ready or have failed, but for stragglers unless `patient`. */
  start(audience: Audience, patient = false): Promise<void> {
    this.#started ??= new Promise((resolve) => {
      this.upstreams = this.specs.map((spec) => new Upstream(this.adapter, spec, audience, this.settings));
      this.adapter.offers.providers.push(...this.upstreams);
      let timer: NodeJS.Timeout | undefined;
      const starts = this.upstreams.map(async ({ supervisor }) => {
        await supervisor.connected();
        clearTimeout(timer);
        if (!patient) timer = setTimeout(resolve, STRAGGLER_MS).unref();
      });
      void Promise.allSettled(starts).then(() => resolve());
    });
    return this.#started;
  }

  /** Has the upstreams see the one stdio client as if it had started them itself. */
  stdioHooks(start: (audience: Audience) => Promise<void>): StdioHooks {
    const resident = deferred<Server>();
    return {
      prepare: (era, capabilities) =>
        start({
          era,
          capabilities,
          shared: false,
          resident: era === "legacy" ? resident.promise : undefined,
        }),
      adopt: (client) => {
        client.oninitialized = () => resident.resolve(client);
        client.setNotificationHandler("notifications/roots/list_changed", async () => {
          await Promise.allSettled(
            this.upstreams.map(({ supervisor }) => supervisor.link?.client.sendRootsListChanged()),
          );
        });
      },
    };
  }

  #instructions(): string[] {
    return this.upstreams.flatMap(({ spec, naming, supervisor }) => {
      const text = supervisor.link?.client.getInstructions();
      const prefixed = naming.prefix === null ? "" : ", whose tool names carry a prefix here";
      return text ? [`From the server "${spec.name}"${prefixed}:\n${text}`] : [];
    });
  }
}
