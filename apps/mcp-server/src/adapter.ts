import { InMemoryServerEventBus, type ServerEvent } from "@modelcontextprotocol/server";
import {
  CLIENT_FACTS,
  readSettings,
  SPOOLER_SETTINGS,
  type SpoolerSettings,
  TOOLS_ENTRY,
} from "@spindl/contracts";
import { connectSpooler } from "@spindl/core";
import { type Listing, ToolRegistry, ToolRunner, type WrappedServer } from "@spindl/tool-kit";
import { type AuthOptions, checkAuthOptions } from "./auth/auth-options.js";
import { ParkedCalls } from "./calls/parked-calls.js";
import { MergedProviders } from "./resources-and-prompts/merged-providers.js";
import { spoolProvider } from "./resources-and-prompts/spool-provider.js";
import { type AdapterSettings, adapterSettings } from "./settings.js";

export interface MCPServerOptions extends Partial<AdapterSettings> {
  /** Goes before every tool's name: `secops` gives `secops_list_devices`. */
  prefix: string;
  /** Turns spooling on. `{}` takes each setting from the environment or its default. */
  spooler?: Partial<SpoolerSettings>;
  /** The name that clients are told. By default, the prefix. */
  serverName?: string;
  /** Who may call over HTTP and SSE. */
  auth?: AuthOptions;
  /** Host names beside loopback under which the adapter is reached. */
  allowedHosts?: string[];
  /** Web pages that may call it, such as `https://app.example.com`. */
  allowedOrigins?: string[];
}

/** What `spindl wrap` adds to an adapter. */
export interface Wrapping {
  listing: Omit<Listing, keyof AdapterSettings>;
  servers(): WrappedServer[];
}

/** All that the connections of one server share. */
export class Adapter {
  readonly name: string;
  readonly settings: AdapterSettings;
  readonly registry: ToolRegistry;
  readonly runner: ToolRunner;
  readonly resourcesAndPrompts: MergedProviders;
  readonly parked = new ParkedCalls();
  /** List changes and resource updates, for every client that listens. */
  readonly changes = new InMemoryServerEventBus();
  readonly #pendingChanges = new Set<string>();
  readonly #closers: (() => unknown)[] = [() => this.parked.close()];
  #closed?: Promise<void>;

  constructor(
    readonly options: MCPServerOptions,
    wrapping?: Wrapping,
  ) {
    const { prefix, spooler, serverName, auth, allowedHosts, allowedOrigins, ...rest } = options;
    if (auth) checkAuthOptions(auth);
    this.settings = adapterSettings(rest);
    const { maxNameLength, compact, onDemand, pin } = this.settings;
    if (pin.length > 0 && !onDemand) {
      throw new Error("Pinning needs tools on demand: add --on-demand, onDemand or SPINDL_ON_DEMAND=true.");
    }
    const { fromSql, allowEach, maxCalls, callsAtOnce, pagingSeconds: seconds } = this.settings;
    if (fromSql && !spooler)
      throw new Error("Arguments from SQL need spools: add `spooler: {}` to the server.");
    // With the built-in tools elsewhere, the adapter keeps the wrapped server's names, which the client accepts
    // already.
    const standsIn = wrapping?.listing.builtIns === "elsewhere";
    const client = this.settings.client && CLIENT_FACTS[this.settings.client];
    // Hints name the entry of the spooler tools only if it is known, as a wrong guess would mislead a model.
    const entry = this.settings.toolsEntry ?? (wrapping?.listing.builtIns && TOOLS_ENTRY);
    const spell = (tool: string): string => (client && entry ? client.toolName(entry, tool) : tool);
    this.registry = new ToolRegistry(prefix, {
      maxNameLength,
      ...(standsIn ? { exactNames: true } : { spell }),
    });
    this.name = serverName ?? this.registry.prefix;

    const settings = readSettings(SPOOLER_SETTINGS, process.env, spooler);
    const connection = spooler && connectSpooler(settings, { readElsewhere: standsIn });
    if (connection) this.onClose(connection.close);
    this.runner = new ToolRunner(this.registry, {
      settings,
      connection,
      serverName: this.name,
      compact,
      client,
      spell,
      onDemand,
      pin,
      fromSql: fromSql ? { allowEach, maxCalls, callsAtOnce, seconds } : undefined,
      ...wrapping?.listing,
      servers: wrapping?.servers,
    });
    this.registry.onChange(() => this.announce({ kind: "tools_list_changed" }));
    this.resourcesAndPrompts = new MergedProviders({ serverPrefix: prefix, maxLength: maxNameLength });
    this.resourcesAndPrompts.providers.push(spoolProvider(this.runner));
  }

  /** From the request's header, else from the one that opened its connection, else from the settings. */
  instancePrefix(request?: Request, opening?: Request): string | undefined {
    const header = "x-spindl-prefix";
    return request?.headers.get(header) || opening?.headers.get(header) || this.settings.instancePrefix;
  }

  /** Equal changes made in one go are told once. */
  announce(event: ServerEvent): void {
    const key = JSON.stringify(event);
    if (this.#pendingChanges.has(key)) return;
    this.#pendingChanges.add(key);
    queueMicrotask(() => {
      this.#pendingChanges.delete(key);
      this.changes.publish(event);
    });
  }

  /** What was added last is closed first. */
  onClose(closer: () => unknown): void {
    this.#closers.unshift(closer);
  }

  get closing(): boolean {
    return this.#closed !== undefined;
  }

  close(): Promise<void> {
    this.#closed ??= Promise.resolve().then(async () => {
      for (const closer of this.#closers) await closer();
    });
    return this.#closed;
  }
}
