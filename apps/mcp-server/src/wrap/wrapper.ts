import type { Client } from "@modelcontextprotocol/client";
import type { Server } from "@modelcontextprotocol/server";
import { type Listing, type LogLevel, matchesPattern, type WrappedServer } from "@spindl/tool-kit";
import { Adapter } from "../adapter.js";
import { deferred } from "../deferred.js";
import { finishRenewals } from "../sign-in/renew.js";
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
  users: "any client",
};

export interface WrapperSettings extends UpstreamSettings {
  prefix: string;
  listing: Listing;
}

function instructionsOf({ spec, naming, supervisor }: Upstream): string | undefined {
  // The instructions must say so, as an adapter without built-in tools has no other way to tell the model.
  if (supervisor.needsSignIn) {
    return `If the tools of the server "${spec.name}" are missing, tell the user that ${supervisor.fault}`;
  }
  const text = supervisor.connection?.client.getInstructions();
  const prefixed = naming.prefix === null ? "" : ", whose tool names carry a prefix here";
  return text && `From the server "${spec.name}"${prefixed}:\n${text}`;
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
    const { compact, onDemand, pin, ...listing } = settings.listing;
    this.adapter = new Adapter(
      { prefix: settings.prefix, spooler: {}, compact, onDemand, pin },
      { listing, servers: () => this.#servers() },
    );
    this.adapter.onClose(finishRenewals);
    this.adapter.onClose(() => Promise.all(this.upstreams.map((upstream) => upstream.close())));
  }

  unavailable(): { name: string; reason: string }[] {
    return this.upstreams.flatMap(({ spec, supervisor }) =>
      supervisor.connection ? [] : [{ name: spec.name, reason: supervisor.fault }],
    );
  }

  /** Connects side by side, once. Resolves when all are ready or have failed, but for stragglers unless `patient`. */
  start(audience: Audience, patient = false): Promise<void> {
    this.#started ??= new Promise((resolve) => {
      this.upstreams = this.specs.map((spec) => new Upstream(this.adapter, spec, audience, this.settings));
      this.adapter.resourcesAndPrompts.providers.push(...this.upstreams);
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
          users: "only client",
          resident: era === "legacy" ? resident.promise : undefined,
        }),
      adopt: (client) => {
        client.oninitialized = () => resident.resolve(client);
        client.use("logging/setLevel", async (request, context, next) => {
          const result = await next(request, context);
          const level = request.params?.level as LogLevel;
          void this.#tellAll(
            (upstream) => upstream.getServerCapabilities()?.logging && upstream.setLoggingLevel(level),
          );
          return result;
        });
        client.setNotificationHandler("notifications/roots/list_changed", () =>
          this.#tellAll((upstream) => upstream.sendRootsListChanged()),
        );
      },
    };
  }

  /** Patterns that name no tool. A misspelt one would leave a tool served, or running without approval. */
  unmatched(): string[] {
    const matched = new Map<string, boolean>();
    for (const upstream of this.upstreams) {
      const { include = [], exclude = [], tools = {} } = upstream.spec.options;
      for (const pattern of [...include, ...exclude, ...Object.keys(tools)]) {
        const matches = upstream.tools.names?.some((name) => matchesPattern(pattern, name)) ?? true;
        matched.set(pattern, matched.get(pattern) || matches);
      }
    }
    const { runner, settings } = this.adapter;
    for (const pattern of runner.unmatchedPins(settings.instancePrefix)) matched.set(pattern, false);
    return [...matched].flatMap(([pattern, matches]) =>
      matches ? [] : [`"${pattern}" matches none of the servers' own tool names`],
    );
  }

  /** Failures are ignored, as an upstream need not support the message. */
  async #tellAll(tell: (upstream: Client) => unknown): Promise<void> {
    await Promise.allSettled(
      this.upstreams.map(({ supervisor: { connection } }) => connection && tell(connection.client)),
    );
  }

  #servers(): WrappedServer[] {
    return this.upstreams.map((upstream) => ({
      name: upstream.spec.name,
      fault: upstream.supervisor.connection ? undefined : upstream.supervisor.fault,
      instructions: instructionsOf(upstream),
      showedView: upstream.showedView,
      leftOut: upstream.tools.leftOut,
    }));
  }
}
