import {
  type Created,
  MAX_PAGE_ROWS,
  messageOf,
  type Noted,
  type Owner,
  SpoolError,
  type SpoolInfo,
  type SpoolList,
  spoolIdsIn,
} from "@spindl/contracts";
import type { SpoolClient } from "@spindl/contracts/client";
import { type Body, type CreateRequest, canResend, upload } from "../upload/upload.js";

/** A shared service may be silent this long before the private one takes over. */
const PATIENCE_MS = 20_000;

export interface SpoolService extends SpoolClient {
  /** The service's origin, as this adapter reaches it. */
  url: string;
}

/** For whom something is stored or asked. */
export interface Asker {
  signal: AbortSignal;
  /** Absent for an anonymous caller. */
  caller?: Owner;
}

export interface Who {
  owner?: Owner;
  /** The built-in tool through which a model asks. */
  via?: string;
}

/** How the adapter reaches its services. Each function is called again for every attempt. */
export interface SpoolConnection {
  primary(who: Who): Promise<SpoolService>;
  /** Starts the primary, if it is the adapter's own. A failure shows when it is next asked for. */
  prepare?(): void;
  /** The private service, where the primary is a shared one. */
  fallback?(who: Who): Promise<SpoolService>;
  /** In place of a fallback: a wrapped server's result that the primary does not take is sent whole. */
  sendsUnstoredWhole?: boolean;
}

export function ownerOf({ caller }: Asker): Owner | undefined {
  return caller && { issuer: caller.issuer, subject: caller.subject };
}

/** Why a service failed. A refusal names the setting that holds the token. */
export function reasonOf(error: unknown): string {
  const refused = error instanceof SpoolError && ["UNAUTHORIZED", "FORBIDDEN"].includes(error.code);
  const lead = refused
    ? "The spool service refused this adapter's SPOOLER_TOKEN (or SPOOLER_TOKEN_FILE): "
    : "";
  return lead + messageOf(error);
}

async function newest(
  service: SpoolService,
  count: number,
  search: string | undefined,
  signal: AbortSignal,
): Promise<SpoolList> {
  const spools: SpoolInfo[] = [];
  for (;;) {
    const limit = Math.min(MAX_PAGE_ROWS, count - spools.length);
    const page = await service.list({ offset: spools.length, limit, search }, { signal });
    spools.push(...page.spools);
    if (page.spools.length < limit || spools.length >= count) return { ...page, spools };
  }
}

/** The adapter's spools, in whichever service each one lies. */
export class SpoolStore {
  readonly #connection: SpoolConnection;
  /** The spools that the fallback took. */
  readonly #private = new Set<string>();

  constructor(connection: SpoolConnection) {
    this.#connection = connection;
  }

  get sendsUnstoredWhole(): boolean {
    return this.#connection.sendsUnstoredWhole === true;
  }

  /** A result is about to come. */
  prepare(): void {
    this.#connection.prepare?.();
  }

  holding(spoolId: string, context: Asker, via?: string): Promise<SpoolService> {
    return this.#connect(this.#private.has(spoolId), context, via);
  }

  /** In doubt, a spool is untrusted. */
  async isUntrusted(spool_id: string, context: Asker): Promise<boolean> {
    try {
      const service = await this.holding(spool_id, context);
      return (await service.describe({ spool_id, limit: 1, sample_size: 0 }, context)).untrusted;
    } catch {
      return true;
    }
  }

  /** `fellBack` tells why the private service took the result. */
  async create(request: CreateRequest, body: Body, context: Asker): Promise<Created & { fellBack?: string }> {
    const task = { request, body, signal: context.signal };
    const hasFallback = this.#connection.fallback !== undefined;
    const patienceMs = hasFallback || this.sendsUnstoredWhole ? PATIENCE_MS : undefined;
    try {
      return await upload({ ...task, patienceMs, connect: () => this.#connect(false, context) });
    } catch (error) {
      if (!hasFallback || !canResend(body, context.signal)) throw error;
      const fellBack = reasonOf(error);
      const created = await upload({ ...task, connect: () => this.#connect(true, context) }).catch(
        (second) => {
          throw new Error(`${fellBack} The private service failed too: ${messageOf(second)}`);
        },
      );
      return { ...this.#keptPrivately(created), fellBack };
    }
  }

  /** The service that has every spool that a statement names. */
  async holdingAllIn(sql: string, context: Asker, via: string): Promise<SpoolService> {
    return this.#connect(this.#arePrivate(spoolIdsIn(sql)), context, via);
  }

  /** A new spool lies in the service of those that it is made from. */
  async derive(
    sources: string[],
    context: Asker,
    via: string,
    make: (service: SpoolService) => Promise<Created>,
  ): Promise<Created> {
    const isPrivate = this.#arePrivate(sources);
    const created = await make(await this.#connect(isPrivate, context, via));
    return isPrivate ? this.#keptPrivately(created) : created;
  }

  /** Newest first, over both services. */
  async list(offset: number, limit: number, context: Asker, search?: string): Promise<SpoolList & Noted> {
    const { signal } = context;
    if (this.#private.size === 0) {
      const service = await this.#connect(false, context);
      return { ...(await service.list({ offset, limit, search }, { signal })), notes: [] };
    }
    const notes: string[] = [];
    const listOf = async (isPrivate: boolean): Promise<SpoolList> =>
      newest(await this.#connect(isPrivate, context), offset + limit, search, signal);
    const [own, shared] = await Promise.all([
      listOf(true),
      listOf(false).catch((error): SpoolList => {
        notes.push(`Only the spools of this adapter's private service are listed. ${reasonOf(error)}`);
        return { total_spools: 0, spools: [] };
      }),
    ]);
    const spools = [...own.spools, ...shared.spools]
      .sort((a, b) => Date.parse(b.created_at) - Date.parse(a.created_at))
      .slice(offset, offset + limit);
    return { total_spools: own.total_spools + shared.total_spools, spools, notes };
  }

  /** Whether the spools are in the private service. One query cannot reach into two services. */
  #arePrivate(spoolIds: string[]): boolean {
    const own = spoolIds.find((id) => this.#private.has(id));
    const shared = spoolIds.find((id) => !this.#private.has(id));
    if (own === undefined || shared === undefined) return own !== undefined;
    throw new SpoolError(
      "QUERY_ERROR",
      `Spool ${own} is in this adapter's private service, and ${shared} is not.`,
      {
        suggestion:
          `One query cannot use both. The shared service was down when ${own} was made: if it is harmless, call ` +
          "that tool again for a shared spool. Or query one, and put its values into the other's query with IN.",
      },
    );
  }

  #keptPrivately(created: Created): Created {
    for (const { spool_id } of created.spools) this.#private.add(spool_id);
    return created;
  }

  async #connect(isPrivate: boolean, context: Asker, via?: string): Promise<SpoolService> {
    const who = { owner: ownerOf(context), via };
    try {
      return await ((isPrivate && this.#connection.fallback?.(who)) || this.#connection.primary(who));
    } catch (error) {
      throw error instanceof SpoolError ? error : new SpoolError("SPOOLER_UNAVAILABLE", messageOf(error));
    }
  }
}
