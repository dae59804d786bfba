import type { ServerEvent } from "@modelcontextprotocol/server";
import { messageOf } from "@spindl/contracts";
import { log } from "../log.js";
import { watchForLogin } from "../sign-in/store.js";
import { connect } from "./connect.js";
import { relayed } from "./greeting.js";
import { retryAfterSecondsOf, signInNeededOf } from "./http-errors.js";
import { NotSent } from "./not-sent.js";
import { OpenCalls } from "./open-calls.js";
import { type Audience, relay } from "./relay.js";
import { UpstreamConnection } from "./upstream-connection.js";
import type { UpstreamSpec } from "./upstream-spec.js";

const STARTING = "it has not answered yet";
const FIRST_RETRY_MS = 500;
const LAST_RETRY_MS = 60_000;

export interface Supervision {
  startTimeoutSeconds: number;
  /** Readies a new connection. Calls wait for it. */
  onConnect(connection: UpstreamConnection, signal: AbortSignal): Promise<void>;
  onChange(event: ServerEvent): void;
}

/** Keeps an upstream connected: at once when a call needs it, and with back-off in between. */
export class Supervisor {
  /** Set while it is connected and ready. */
  connection?: UpstreamConnection;
  /** Why there is no connection. */
  fault = STARTING;
  readonly #stopped = new AbortController();
  #connecting?: Promise<UpstreamConnection>;
  #closing?: () => Promise<void>;
  #retry?: NodeJS.Timeout;
  #retryMs = FIRST_RETRY_MS;
  #stopWatchingSignIn?: () => void;

  constructor(
    readonly spec: UpstreamSpec,
    private readonly audience: Audience,
    private readonly supervision: Supervision,
  ) {}

  get closed(): boolean {
    return this.#stopped.signal.aborted;
  }

  /** Whether it is down only until the user has signed in. */
  get needsSignIn(): boolean {
    return this.#stopWatchingSignIn !== undefined;
  }

  /** Fails with {@link NotSent}. */
  async connected(): Promise<UpstreamConnection> {
    if (this.connection) return this.connection;
    this.#connecting ??= this.#connect().finally(() => {
      this.#connecting = undefined;
    });
    return this.#connecting;
  }

  /** Runs `work`, and once more on a new connection if the old one turns out to have been lost before it. */
  async use<Result>(work: (connection: UpstreamConnection) => Promise<Result>): Promise<Result> {
    const connection = await this.connected();
    try {
      return await work(connection);
    } catch (error) {
      if (!(error instanceof NotSent)) throw error;
      return work(await this.connected());
    }
  }

  async close(): Promise<void> {
    this.#stopped.abort(new Error("the adapter is closing"));
    clearTimeout(this.#retry);
    this.#waitForSignIn(undefined);
    await this.#connecting?.catch(() => {});
    await this.#closing?.();
  }

  async #connect(): Promise<UpstreamConnection> {
    clearTimeout(this.#retry);
    const { spec, audience } = this;
    const { startTimeoutSeconds, onConnect, onChange } = this.supervision;
    const late = new AbortController();
    const timeout = new Error(`it did not answer within ${startTimeoutSeconds} s`);
    const timer = setTimeout(() => late.abort(timeout), startTimeoutSeconds * 1000);
    const signal = AbortSignal.any([late.signal, this.#stopped.signal]);
    try {
      if (spec.target instanceof Error) throw spec.target;
      const calls = new OpenCalls(audience.users);
      const connected = await connect(spec.target, {
        era: spec.options.protocol ?? audience.era,
        capabilities: relayed(audience.capabilities),
        signal,
        prepare: (client) => relay(client, audience, calls, onChange),
      });
      const { client, transport } = connected;
      this.#closing = () => transport.close();
      const connection = new UpstreamConnection(connected, calls);
      await onConnect(connection, signal).catch(async (error: unknown) => {
        const reason = transport.fault ?? messageOf(signal.reason ?? error);
        await transport.close();
        throw new Error(reason, { cause: error });
      });
      if (!client.transport) throw new Error(transport.fault ?? "the connection closed");
      const since = Date.now();
      const onlost = (fault: string): void => {
        if (this.connection !== connection) return;
        if (Date.now() - since > LAST_RETRY_MS) this.#retryMs = FIRST_RETRY_MS;
        this.#down(new Error(fault));
      };
      connection.onlost = onlost;
      client.onclose = () => onlost(transport.fault ?? "the connection closed");
      log("info", "upstream.ready", { upstream: spec.name, protocol: client.getNegotiatedProtocolVersion() });
      this.#waitForSignIn(undefined);
      this.connection = connection;
      return connection;
    } catch (error) {
      this.#down(error);
      throw new NotSent(this.fault, { cause: error });
    } finally {
      clearTimeout(timer);
    }
  }

  #down(error: unknown): void {
    const fault = messageOf(error);
    // A failure to start at all is for the command to report, and a retry that fails as before is no news.
    const news = this.connection !== undefined || (this.fault !== STARTING && this.fault !== fault);
    this.connection = undefined;
    this.fault = fault;
    if (this.closed) return;
    if (news) log("warn", "upstream.down", { upstream: this.spec.name, reason: fault });
    // A client's own connection comes back with its next call.
    if (this.spec.target instanceof Error || this.audience.users === "one client") return;
    this.#waitForSignIn(signInNeededOf(error)?.url);
    const askedMs = Math.min((retryAfterSecondsOf(error) ?? 0) * 1000, LAST_RETRY_MS);
    this.#retry = setTimeout(() => this.connected().catch(() => {}), Math.max(this.#retryMs, askedMs));
    this.#retryMs = Math.min(this.#retryMs * 2, LAST_RETRY_MS);
  }

  /** Connects as soon as the user has signed in to `url`, however long the back-off has grown. */
  #waitForSignIn(url: string | undefined): void {
    this.#stopWatchingSignIn?.();
    this.#stopWatchingSignIn = url
      ? watchForLogin(url, () => void this.connected().catch(() => {}))
      : undefined;
  }
}
