import { setTimeout as delay } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { isJsonObject } from "@spindl/contracts";
import type { WrappedServer } from "@spindl/tool-kit";
import type { Item } from "../resources-and-prompts/provider.js";
import { signInNeededOf } from "./http-errors.js";
import type { Supervisor } from "./supervisor.js";
import type { UpstreamConnection } from "./upstream-connection.js";

/** The longest that a result waits for a list to be read again. */
const RELOAD_MS = 1000;
const UNDECLARED_MS = 3000;

function needsTasks({ execution }: Item): boolean {
  return isJsonObject(execution) && execution.taskSupport === "required";
}

async function listTools(connection: UpstreamConnection, signal?: AbortSignal): Promise<Item[]> {
  if (connection.client.getServerCapabilities()?.tools) return connection.list("tools", { signal });
  // Some servers have tools without declaring them. Those with none refuse in any way, or not at all.
  return connection.list("tools", { signal, timeout: UNDECLARED_MS }).catch((error: unknown) => {
    if (signInNeededOf(error)) throw error;
    return [];
  });
}

/** An upstream's tools: those of its common connection, and any more that it adds on a client's own. */
export class UpstreamTools {
  readonly #lists = new Map<Supervisor, Item[]>();
  #all?: Item[];
  #reloading?: Promise<unknown>;

  /** `onChange` gets the tools that can be served. */
  constructor(private readonly onChange: (tools: Item[]) => void) {}

  /** The upstream's own names for all its tools, once they are known. */
  get names(): string[] | undefined {
    return this.#all?.map(({ name }) => name);
  }

  get leftOut(): WrappedServer["leftOut"] {
    const reason = "It runs only as an MCP task, and spindl does not offer tasks.";
    return this.#all?.filter(needsTasks).map(({ name }) => ({ name, reason }));
  }

  async load(source: Supervisor, connection: UpstreamConnection, signal?: AbortSignal): Promise<void> {
    this.#lists.set(source, await listTools(connection, signal));
    const byName = new Map<string, Item>();
    for (const [supervisor, tools] of this.#lists) {
      if (supervisor.closed) this.#lists.delete(supervisor);
      else for (const tool of tools) byName.set(tool.name, byName.get(tool.name) ?? tool);
    }
    const all = [...byName.values()];
    if (isDeepStrictEqual(all, this.#all)) return;
    this.#all = all;
    this.onChange(all.filter((tool) => !needsTasks(tool)));
  }

  /** Reloads run one after another, so that the newest list wins. */
  reload(source: Supervisor): Promise<void> {
    const reload = Promise.resolve(this.#reloading).then(() =>
      source.use((connection) => this.load(source, connection)),
    );
    const settled = Promise.allSettled([reload]).then(() => {
      if (this.#reloading === settled) this.#reloading = undefined;
    });
    this.#reloading = settled;
    return reload;
  }

  /** Waits briefly for the reloads that are under way. */
  async reloaded(): Promise<void> {
    if (this.#reloading) await Promise.race([this.#reloading, delay(RELOAD_MS)]);
  }
}
