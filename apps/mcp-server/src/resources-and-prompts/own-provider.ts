import { UriTemplate } from "@modelcontextprotocol/server";
import { isValidName } from "@spindl/prefix";
import type { ContentBlock, ToolContext } from "@spindl/tool-kit";
import { type ClientCall, type Fields, invalidParams } from "../calls/client-call.js";
import type { Item, ListName, Provider, ProviderMethod } from "./provider.js";

type Values = Record<string, string>;
const MAX_COMPLETIONS = 100;

interface Described {
  name: string;
  title?: string;
  description?: string;
  /** Suggests values for a template's variable or a prompt's argument, from what the user has typed. */
  complete?: Record<string, (typed: string, context: ToolContext) => string[] | Promise<string[]>>;
}

export interface ResourceDefinition extends Described {
  /** A URI, or an RFC 6570 template such as `devices://{id}`. */
  uri: string;
  mimeType?: string;
  /** Gets the template's variables, decoded. */
  read(variables: Values, context: ToolContext): string | Uint8Array | Promise<string | Uint8Array>;
}

/** A text stands for one message from the user. */
export type PromptMessages = string | { role: "user" | "assistant"; content: ContentBlock }[];

export interface PromptDefinition extends Described {
  arguments?: { name: string; description?: string; required?: boolean }[];
  get(args: Values, context: ToolContext): PromptMessages | Promise<PromptMessages>;
}

/** The resources and prompts that a server's author registers. */
export class OwnProvider implements Provider {
  readonly #resources = new Map<string, ResourceDefinition>();
  readonly #prompts = new Map<string, PromptDefinition>();

  addResource(resource: ResourceDefinition): void {
    const { uri, name, read } = resource;
    if (!uri || !name || typeof read !== "function") throw new Error("A resource needs uri, name and read.");
    if (this.#resources.has(uri)) throw new Error(`A resource at "${uri}" is already registered.`);
    // Throws for a malformed template.
    new UriTemplate(uri);
    this.#resources.set(uri, resource);
  }

  addPrompt(prompt: PromptDefinition): void {
    const { name = "", get } = prompt;
    if (!isValidName(name))
      throw new Error(`A prompt's name is 1 to 64 letters, digits, _ or -, not "${name}".`);
    if (typeof get !== "function") throw new Error(`The prompt "${name}" needs a get function.`);
    if (this.#prompts.has(name)) throw new Error(`A prompt named "${name}" is already registered.`);
    this.#prompts.set(name, prompt);
  }

  async list(list: ListName): Promise<Item[]> {
    if (list === "prompts") return [...this.#prompts.values()].map(({ get, complete, ...item }) => item);
    const templates = list === "resourceTemplates";
    return [...this.#resources.values()]
      .filter(({ uri }) => UriTemplate.isTemplate(uri) === templates)
      .map(({ read, complete, uri, ...item }) => ({ ...item, [templates ? "uriTemplate" : "uri"]: uri }));
  }

  request(method: ProviderMethod, params: Fields, call: ClientCall): Promise<Fields> {
    if (method === "resources/read") return this.#read(params.uri as string, call);
    if (method === "prompts/get") return this.#get(params.name as string, params.arguments as Values, call);
    return this.#complete(params.ref as Values, params.argument as Values, call);
  }

  async #read(uri: string, call: ClientCall): Promise<Fields> {
    const exact = this.#resources.get(uri);
    for (const resource of exact ? [exact] : this.#resources.values()) {
      const matched = exact ? {} : new UriTemplate(resource.uri).match(uri);
      if (!matched) continue;
      const variables = Object.entries(matched).map(([name, value]) => [
        name,
        decodeURIComponent(`${value}`),
      ]);
      const body = await resource.read(Object.fromEntries(variables), call);
      const content =
        typeof body === "string" ? { text: body } : { blob: Buffer.from(body).toString("base64") };
      return { contents: [{ uri, mimeType: resource.mimeType, ...content }] };
    }
    throw invalidParams(`Resource not found: ${uri}`);
  }

  async #get(name: string, args: Values | undefined, call: ClientCall): Promise<Fields> {
    const prompt = this.#prompts.get(name) as PromptDefinition;
    const lacking = prompt.arguments?.find((one) => one.required && args?.[one.name] === undefined);
    if (lacking) throw invalidParams(`The prompt needs the argument "${lacking.name}".`);
    const got = await prompt.get(args ?? {}, call);
    const messages = typeof got === "string" ? [{ role: "user", content: { type: "text", text: got } }] : got;
    return { description: prompt.description, messages };
  }

  async #complete({ name = "", uri }: Values, argument: Values, call: ClientCall): Promise<Fields> {
    const { complete = {} } = (uri === undefined ? this.#prompts.get(name) : this.#resources.get(uri)) ?? {};
    const suggest = Object.entries(complete).find(([key]) => key === argument.name)?.[1];
    const all = (await suggest?.(argument.value ?? "", call)) ?? [];
    const values = all.slice(0, MAX_COMPLETIONS);
    return { completion: { values, total: all.length, hasMore: all.length > values.length } };
  }
}
