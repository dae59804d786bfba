import { ResourceNotFoundError, UriTemplate } from "@modelcontextprotocol/server";
import { messageOf } from "@spindl/contracts";
import { wireNames } from "@spindl/prefix";
import { type ClientCall, type Fields, invalidParams } from "../calls/client-call.js";
import { log } from "../log.js";
import { type Item, LISTS, type ListName, type Provider } from "./provider.js";

interface ProvidedItem {
  provider: Provider;
  item: Item;
}

function matches(template: unknown, uri: string): boolean {
  try {
    return template === uri || new UriTemplate(template as string).match(uri) !== null;
  } catch {
    return false;
  }
}

/** All providers' resources and prompts as one set. URIs stay as they are, so that links to them work. */
export class MergedProviders {
  readonly providers: Provider[] = [];
  readonly #watched = new Map<string, { clients: number; by: Promise<Provider[]> }>();

  constructor(private readonly naming: { serverPrefix: string; maxLength: number }) {}

  async list(name: ListName, instancePrefix: string | undefined): Promise<Item[]> {
    if (name === "prompts") {
      return [...(await this.#prompts(instancePrefix, true))].map(([name, { item }]) => ({ ...item, name }));
    }
    const first = new Map<unknown, Item>();
    for (const { item } of await this.#all(name, true)) {
      if (!first.has(item[LISTS[name].id])) first.set(item[LISTS[name].id], item);
    }
    return [...first.values()];
  }

  async read(params: Fields & { uri: string }, call: ClientCall): Promise<Fields> {
    let failure: unknown;
    for (const provider of await this.#servers(params.uri)) {
      try {
        return await provider.request("resources/read", params, call);
      } catch (error) {
        failure ??= error;
      }
    }
    throw failure ?? new ResourceNotFoundError(params.uri);
  }

  async getPrompt(params: Fields & { name: string }, call: ClientCall): Promise<Fields> {
    const { provider, item } = await this.#prompt(params.name, call);
    return provider.request("prompts/get", { ...params, name: item.name }, call);
  }

  async complete(
    params: Fields & { ref: { name: string } | { uri: string } },
    call: ClientCall,
  ): Promise<Fields> {
    const { ref } = params;
    if ("name" in ref) {
      const { provider, item } = await this.#prompt(ref.name, call);
      return provider.request("completion/complete", { ...params, ref: { ...ref, name: item.name } }, call);
    }
    const [provider] = await this.#servers(ref.uri);
    if (!provider) throw new ResourceNotFoundError(ref.uri);
    return provider.request("completion/complete", params, call);
  }

  /** Has the resource's provider report updates until every client that asked has called `release`. */
  watch(uri: string): { ready: Promise<unknown>; release(): void } {
    const tell = async (providers: Provider[], wanted: boolean): Promise<Provider[]> => {
      await Promise.all(providers.map((provider) => provider.watch?.(uri, wanted))).catch((error: unknown) =>
        log("warn", "subscription.failed", { reason: messageOf(error) }),
      );
      return providers;
    };
    const watched = this.#watched.get(uri) ?? {
      clients: 0,
      by: this.#servers(uri).then((all) => tell(all, true)),
    };
    this.#watched.set(uri, watched);
    watched.clients++;
    const release = async (): Promise<void> => {
      const providers = await watched.by;
      if (--watched.clients > 0) return;
      this.#watched.delete(uri);
      await tell(providers, false);
    };
    return { ready: watched.by, release };
  }

  async #all(name: ListName, fresh: boolean): Promise<ProvidedItem[]> {
    const failures: unknown[] = [];
    const lists = this.providers.map(async (provider) => {
      const items = await provider.list(name, fresh).catch((error: unknown) => void failures.push(error));
      return items?.map((item) => ({ provider, item })) ?? [];
    });
    const all = (await Promise.all(lists)).flat();
    // One provider's failure must not hide the others' entries, but neither may it pass for an empty list.
    if (fresh && all.length === 0 && failures.length > 0) throw failures[0];
    return all;
  }

  /** Who lists the URI, else whose templates match it, else whoever might know it. */
  async #servers(uri: string): Promise<Provider[]> {
    const listed = (await this.#all("resources", false)).find(({ item }) => item.uri === uri);
    if (listed) return [listed.provider];
    const templates = await this.#all("resourceTemplates", false);
    const matching = templates.filter(({ item }) => matches(item.uriTemplate, uri));
    if (matching.length > 0) return [...new Set(matching.map(({ provider }) => provider))];
    return this.providers.filter((provider) => provider.hasUnlisted);
  }

  async #prompts(instancePrefix: string | undefined, fresh: boolean): Promise<Map<string, ProvidedItem>> {
    const all = await this.#all("prompts", fresh);
    const named = all.map((one) => ({ ...one, ...one.provider.naming, name: one.item.name }));
    return wireNames(named, { ...this.naming, instancePrefix });
  }

  async #prompt(name: string, { instancePrefix }: ClientCall): Promise<ProvidedItem> {
    for (const fresh of [false, true]) {
      const found = (await this.#prompts(instancePrefix, fresh)).get(name);
      if (found) return found;
    }
    throw invalidParams(`Prompt not found: ${name}`);
  }
}
