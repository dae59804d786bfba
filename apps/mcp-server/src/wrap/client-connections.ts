// On a shared adapter, each client that can be asked gets a connection of its own to an older upstream.
// Whatever that upstream then asks over the connection can only be meant for that client.
import { ProtocolError } from "@modelcontextprotocol/client";
import { messageOf } from "@spindl/contracts";
import { type ClientCall, type Fields, identityOf } from "../calls/client-call.js";
import { deferred } from "../deferred.js";
import { log } from "../log.js";
import { NotSent } from "./not-sent.js";
import type { Supervisor } from "./supervisor.js";
import type { UpstreamConnection } from "./upstream-connection.js";

export interface ConnectionLimits {
  max: number;
  /** How long a call waits for a connection while all are busy. */
  waitSeconds: number;
}

interface Reserved {
  owner: unknown;
  supervisor: Supervisor;
  /** The connection in use: the client's own, or the common one if the upstream would not start a second time. */
  serving: Promise<Supervisor>;
  openCalls: number;
  usedAt: number;
}

/** A client of 2026-07-28 has no session, so it is known only by its credentials and what it says of itself. */
function ownerOf(call: ClientCall): unknown {
  if (call.era === "legacy") return call.client;
  return JSON.stringify([
    identityOf(call.caller),
    call.software,
    call.clientCapabilities,
    call.instancePrefix,
  ]);
}

export class ClientConnections {
  readonly #reserved = new Set<Reserved>();
  readonly #closing = new Set<Promise<unknown>>();
  #freed = deferred();

  constructor(
    private readonly common: Supervisor,
    private readonly create: (call: ClientCall) => Supervisor,
    private readonly limits: ConnectionLimits,
  ) {}

  get supervisors(): Supervisor[] {
    return [...this.#reserved].map(({ supervisor }) => supervisor);
  }

  /** Runs `work` on the connection of the call's client. */
  async use(call: ClientCall, work: (connection: UpstreamConnection) => Promise<Fields>): Promise<Fields> {
    const reserved = await this.#take(call);
    try {
      return await (await reserved.serving).use(work);
    } catch (error) {
      // The upstream may still be at work on a call that it has not answered, and ask during the next one.
      if (call.era === "modern" && !(error instanceof ProtocolError)) this.#drop(reserved);
      throw error;
    } finally {
      reserved.openCalls--;
      reserved.usedAt = performance.now();
      this.#wakeWaiting();
    }
  }

  async close(): Promise<void> {
    for (const reserved of this.#reserved) this.#drop(reserved);
    await Promise.all(this.#closing);
  }

  async #take(call: ClientCall): Promise<Reserved> {
    const deadline = Date.now() + this.limits.waitSeconds * 1000;
    const owner = ownerOf(call);
    // Two calls with no session may be two clients', so they never share a connection at one time.
    const fits = (one: Reserved): boolean => one.owner === owner && (call.era === "legacy" || !one.openCalls);
    for (;;) {
      call.signal.throwIfAborted();
      const reserved = [...this.#reserved].find(fits) ?? (this.#makeRoom() && this.#reserve(owner, call));
      if (reserved) {
        reserved.openCalls++;
        return reserved;
      }
      if (Date.now() >= deadline) {
        throw new NotSent(`all ${this.limits.max} connections for clients are busy (see --max-connections)`);
      }
      const timer = setTimeout(() => this.#wakeWaiting(), deadline - Date.now());
      await this.#freed.promise;
      clearTimeout(timer);
    }
  }

  /** At the bound, closes the connection that has been idle longest. False if none is idle. */
  #makeRoom(): boolean {
    if (this.#reserved.size < this.limits.max) return true;
    const idle = [...this.#reserved].filter(({ openCalls }) => openCalls === 0);
    const [oldest] = idle.sort((a, b) => a.usedAt - b.usedAt);
    if (!oldest) return false;
    log("warn", "upstream.evicted", { upstream: this.common.spec.name, max_connections: this.limits.max });
    this.#drop(oldest);
    return true;
  }

  #reserve(owner: unknown, call: ClientCall): Reserved {
    const supervisor = this.create(call);
    const reserved = { owner, supervisor, serving: this.#start(supervisor), openCalls: 0, usedAt: 0 };
    this.#reserved.add(reserved);
    if (call.era === "legacy") {
      const { onclose } = call.client;
      call.client.onclose = () => {
        onclose?.();
        this.#drop(reserved);
      };
    }
    return reserved;
  }

  /** A program that holds a port or a lock runs only once. Its tools still work, but it cannot ask. */
  async #start(own: Supervisor): Promise<Supervisor> {
    if (!("command" in own.spec.target)) return own;
    try {
      await own.connected();
      return own;
    } catch (error) {
      if (own.closed) return own;
      log("warn", "upstream.shared", { upstream: own.spec.name, reason: messageOf(error) });
      return this.common;
    }
  }

  #drop(reserved: Reserved): void {
    if (!this.#reserved.delete(reserved)) return;
    const closing = reserved.supervisor.close().catch(() => {});
    this.#closing.add(closing);
    void closing.then(() => this.#closing.delete(closing));
    this.#wakeWaiting();
  }

  #wakeWaiting(): void {
    this.#freed.resolve();
    this.#freed = deferred();
  }
}
