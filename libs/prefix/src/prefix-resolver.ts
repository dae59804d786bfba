import {
  checkMaxLength,
  MAX_NAME_LENGTH,
  type Named,
  type Naming,
  normalizePrefix,
  wireNames,
} from "./wire-names.js";

/** `@name`, but not inside an address (`ops@ping.example`) or a package name (`@scope/name`). */
const PLACEHOLDER = /(?<![\w@])@([\w-]*\w)(?![\w-]*[./]?\w)/g;

export interface ResolverOptions extends Pick<Naming, "maxLength" | "exactNames"> {
  /** What a model calls a built-in tool, where its client changes names: `mcp__spindl__spooler_sql`. */
  spell?(wireName: string): string;
}

/**
 * Turns bare tool names into the names that a client sees, and back.
 *
 * @example
 * const names = new PrefixResolver("secops");
 * names.registerKnownName("list_devices");
 * names.setInstancePrefix("prod");
 * names.resolvePlaceholders("Call @list_devices."); // "Call prod_secops_list_devices."
 */
export class PrefixResolver {
  readonly #naming: Naming;
  readonly #known = new Map<string, Named>();
  readonly #spell: NonNullable<ResolverOptions["spell"]>;
  #table: Map<string, Named> | undefined;

  constructor(
    serverPrefix: string,
    { maxLength = MAX_NAME_LENGTH, exactNames, spell = (wireName) => wireName }: ResolverOptions = {},
  ) {
    if (typeof serverPrefix !== "string" || normalizePrefix(serverPrefix) === "") {
      throw new Error("The prefix must be text with at least one letter or digit.");
    }
    checkMaxLength(maxLength);
    this.#naming = { serverPrefix, maxLength, exactNames };
    this.#spell = spell;
  }

  get serverPrefix(): string {
    return normalizePrefix(this.#naming.serverPrefix);
  }

  /** Pass nothing to clear it. */
  setInstancePrefix(prefix?: string | null): void {
    this.#naming.instancePrefix = prefix ?? undefined;
    this.#table = undefined;
  }

  /** Placeholders are resolved for known names only. */
  registerKnownName(name: string | Named): void {
    const item = typeof name === "string" ? { name } : name;
    this.#known.set(JSON.stringify([item.upstream, item.name]), item);
    this.#table = undefined;
  }

  /** Everything known, by wire name. */
  get entries(): ReadonlyMap<string, Named> {
    this.#table ??= wireNames(this.#known.values(), this.#naming);
    return this.#table;
  }

  /** `about` is as for {@link resolvePlaceholders}. */
  prefixedName(bareName: string, about?: string | Named): string {
    return (
      this.#find(bareName, about) ?? ([...wireNames([{ name: bareName }], this.#naming).keys()][0] as string)
    );
  }

  /** The bare name, or null for a name under another prefix. */
  stripPrefix(wireName: string): string | null {
    const known = this.entries.get(wireName);
    if (known) return known.name;
    const prefix = this.prefixedName("");
    return wireName.startsWith(prefix) && wireName !== prefix ? wireName.slice(prefix.length) : null;
  }

  /**
   * `about` is the tool that the text belongs to, or the name of a wrapped server. Where tools share a name,
   * the text means the one from the same source, and otherwise the built-in one.
   */
  resolvePlaceholders(text: string, about?: string | Named): string {
    return text.replace(PLACEHOLDER, (whole, name: string) => this.#spelled(name, about) ?? whole);
  }

  /** The name by which a hint sends a model to a tool. */
  hintName(bareName: string): string {
    return this.#spelled(bareName) ?? this.prefixedName(bareName);
  }

  #spelled(name: string, about?: string | Named): string | undefined {
    const wireName = this.#find(name, about);
    return wireName && this.entries.get(wireName)?.builtIn ? this.#spell(wireName) : wireName;
  }

  #find(name: string, about?: string | Named): string | undefined {
    const source = typeof about === "string" ? { upstream: about, builtIn: undefined } : about;
    const found = [...this.entries].filter(([, item]) => item.name === name || item.builtIn === name);
    const first = (test: (item: Named) => boolean): string | undefined =>
      found.find(([, item]) => test(item))?.[0];
    return (
      (source && first((item) => item.upstream === source.upstream && !item.builtIn === !source.builtIn)) ||
      first((item) => item.builtIn === name) ||
      first((item) => item.upstream === undefined) ||
      found[0]?.[0]
    );
  }
}
