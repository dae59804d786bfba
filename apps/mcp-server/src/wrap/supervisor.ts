import type { ServerEvent } from "@modelcontextprotocol/server";
import { messageOf } from "@spindl/contracts";
import { log } from "../log.js";
import { Callers } from "./callers.js";
import { connect } from "./connect.js";
import { Link } from "./link.js";
import { type Audience, relay, relayed } from "./relay.js";
import type { UpstreamSpec } from "./upstream-spec.js";

const STARTING = "it has not answered yet";
const FIRST_RETRY_MS = 500;
const LAST_RETRY_MS = 60_000;

export interface Supervision {
  startTimeoutSeconds: number;
  /** Readies a new connection. Calls wait for it. */
  onConnect(link: Link, signal: AbortSignal): Promise<void>;
  onChange(event: ServerEvent): void;
}

/** Keeps an upstream connected: at once when a call needs it, and with back-off in between. */
export class Supervisor {
  /** Set while it is connected and ready. */
  link?: Link;
  /** Why it is not. */
  fault = STARTING;
  readonly #stopped = new AbortController();
  #connecting?: Promise<Link>;
  #closing?: () => Promise<void>;
  #retry?: NodeJS.Timeout;
  #retryMs = FIRST_RETRY_MS;

  constructor(
    private readonly spec: UpstreamSpec,
    private readonly audience: Audience,
    private readonly supervision: Supervision,
  ) {}

  async connected(): Promise<Link> {
    if (this.link) return this.link;
    this.#connecting ??= this.#connect().finally(() => {
      this.#connecting = undefined;
    });
    return this.#connecting;
  }

  async close(): Promise<void> {
    this.#stopped.abort(new Error("the adapter is closing"));
    clearTimeout(this.#retry);
    await this.#connecting?.catch(() => {});
    await this.#closing?.();
  }

  async #connect(): Promise<Link> {
    clearTimeout(this.#retry);
    const { spec, audience } = this;
    const { startTimeoutSeconds, onConnect, onChange } = this.supervision;
    const late = new AbortController();
    const timeout = new Error(`it did not answer within ${startTimeoutSeconds} s`);
    const timer = setTimeout(() => late.abort(timeout), startTimeoutSeconds * 1000);
    const signal = AbortSignal.any([late.signal, this.#stopped.signal]);
    try {
      if (spec.target instanceof Error) throw spec.target;
      const callers = new Callers(audience.shared);
      const { client, transport } = await connect(spec.target, {
        era: spec.options.protocol ?? audience.era,
        capabilities: relayed(audience.capabilities),
        signal,
        prepare: (client) => relay(client, audience, callers, onChange),
      });
      this.#closing = () => transport.close();
      const link = new Link(client, callers);
      await onConnect(link, signal).catch(async (error: unknown) => {
        const reason = transport.fault ?? messageOf(signal.reason ?? error);
        await transport.close();
        throw new Error(reason);
      });
      if (!client.transport) throw new Error(transport.fault);
      const since = Date.now();
      client.onclose = () => {
        if (this.link !== link) return;
        if (Date.now() - since > LAST_RETRY_MS) this.#retryMs = FIRST_RETRY_MS;
        this.#down(transport.fault ?? "the connection closed");
      };
      log("info", "upstream.ready", { upstream: spec.name, protocol: client.getNegotiatedProtocolVersion() });
      this.link = link;
      return link;
    } catch (error) {
      this.#down(messageOf(error));
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  #down(fault: string): void {
    // A failure to start at all is for the command to report, and a retry that fails as before is no news.
    const news = this.link !== undefined || (this.fault !== STARTING && this.fault !== fault);
    this.link = undefined;
    this.fault = fault;
    if (this.#stopped.signal.aborted) return;
    if (news) log("warn", "upstream.down", { upstream: this.spec.name, reason: fault });
    if (this.spec.target instanceof Error) return;
    this.#retry = setTimeout(() => this.connected().catch(() => {}), this.#retryMs);
    this.#retryMs = Math.min(this.#retryMs * 2, LAST_RETRY_MS);
  }
}
