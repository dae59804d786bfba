import { isJsonObject, TOOLS_ENTRY } from "@spindl/contracts";
import { type Client, membersOf } from "./clients.js";
import type { ConfigText } from "./files/config-text.js";
import type { Path } from "./files/syntax.js";
import { INSTALLED_FLAG } from "./marks.js";

/** What the installer made of an entry. */
export interface Installed {
  kind: "command" | "remote" | "tools";
  /** The words that start spindl. */
  launcher: string[];
  /** How many words stand before the server's own command. */
  addedWords: number;
}

/** One server in a client's file. Its command line is read and edited alike in each of the three forms that clients have. */
export class ServerEntry {
  /** Absent where one array holds the command and its arguments. */
  readonly #commandPath?: Path;
  readonly argsPath: Path;
  readonly envPath: Path;

  constructor(
    readonly config: ConfigText,
    readonly client: Client,
    readonly path: Path,
  ) {
    const command = this.get("command");
    // Zed's older form is { command: { path, args, env } }.
    const holder = isJsonObject(command) ? [...path, "command"] : path;
    const isArray = client.commandIsArray && typeof command !== "string";
    this.#commandPath = isArray ? undefined : [...holder, isJsonObject(command) ? "path" : "command"];
    this.argsPath = [...holder, isArray ? "command" : "args"];
    this.envPath = [...holder, membersOf(client).env];
  }

  get name(): string {
    return String(this.path.at(-1));
  }

  /** The project's folder, for an entry that the user's file lists under one project. */
  get project(): string | undefined {
    return this.path.length > 2 ? String(this.path[1]) : undefined;
  }

  /** For people, who may have servers of one name in several projects. */
  get label(): string {
    return this.project ? `${this.name} (${this.project})` : this.name;
  }

  get(member: string): unknown {
    return this.config.get([...this.path, member]);
  }

  /** The command and its arguments, or nothing if the entry has no well-formed ones. */
  get words(): string[] | undefined {
    const args = this.config.get(this.argsPath) ?? [];
    if (!Array.isArray(args) || args.some((arg) => typeof arg === "object")) return undefined;
    const words = this.#commandPath ? [this.config.get(this.#commandPath), ...args] : args;
    return typeof words[0] === "string" && words[0].trim() !== "" ? words.map(String) : undefined;
  }

  get installed(): Installed | undefined {
    const words = this.words ?? [];
    const flagAt = words.indexOf(INSTALLED_FLAG);
    const subcommand = words[flagAt - 1];
    if (flagAt < 2 || (subcommand !== "wrap" && subcommand !== "mcp")) return undefined;
    const addedWords = words.indexOf("--", flagAt) + 1;
    const wrapped = addedWords > 0 ? "command" : "remote";
    return {
      kind: subcommand === "mcp" ? "tools" : wrapped,
      launcher: words.slice(0, flagAt - 1),
      addedWords,
    };
  }

  /** Puts words before the command, which moves to the arguments just as it is written. */
  prependWords(words: string[]): void {
    const { config, argsPath } = this;
    const written = words.map((word) => JSON.stringify(word));
    if (this.#commandPath) {
      written.push(this.#written(this.#commandPath));
      config.rewrite(this.#commandPath, written.shift() as string);
      if (!Array.isArray(config.get(argsPath))) config.set(argsPath, []);
    }
    config.prependItems(argsPath, written);
  }

  /** Undoes {@link prependWords}, but for an `args` that it added. */
  dropWords(count: number): void {
    if (this.#commandPath)
      this.config.rewrite(this.#commandPath, this.#written([...this.argsPath, count - 1]));
    this.config.dropItems(this.argsPath, count);
  }

  /** In an installed entry, spindl's own flag that begins with `start`, such as `--set=NAME=`. */
  flag(start: string): string | undefined {
    return this.#ownArguments.find((word) => word.startsWith(start));
  }

  /** Gives a value to a flag such as `--set=NAME=`. */
  setFlag(start: string, value: string): void {
    const old = this.flag(start);
    if (old === undefined) this.addFlags([start + value]);
    else if (old !== start + value)
      this.config.set([...this.argsPath, this.#ownArguments.indexOf(old)], start + value);
  }

  /** Adds flags after `--installed`. Items go in only before another, so that word is rewritten as the last flag. */
  addFlags(words: string[]): void {
    const at = this.#ownArguments.indexOf(INSTALLED_FLAG);
    const written = [INSTALLED_FLAG, ...words].map((word) => JSON.stringify(word));
    this.config.rewrite([...this.argsPath, at], written.pop() as string);
    this.config.prependItems(this.argsPath, written, at);
  }

  removeFlag(word: string): void {
    const at = this.#ownArguments.indexOf(word);
    if (at >= 0) this.config.remove([...this.argsPath, at]);
  }

  get #ownArguments(): string[] {
    const args = (this.config.get(this.argsPath) as unknown[]).map(String);
    return args.includes("--") ? args.slice(0, args.indexOf("--")) : args;
  }

  #written(path: Path): string {
    return this.config.written(path) ?? JSON.stringify(this.config.get(path));
  }
}

/** The members with which a client starts this command line. */
export function commandMembers(client: Client, words: string[]): Record<string, string | string[]> {
  const [command = "", ...args] = words;
  return client.commandIsArray ? { command: words } : { command, args };
}

export function serverEntries(config: ConfigText, client: Client): ServerEntry[] {
  const { list, listsByProject: projects } = client;
  const byProject = projects ? config.keys([projects]).map((folder) => [projects, folder, list]) : [];
  return [[list], ...byProject].flatMap((path) =>
    config.keys(path).map((name) => new ServerEntry(config, client, [...path, name])),
  );
}

/** The name of the entry that serves the spooler tools, or the one that is free for it. */
export function toolsEntryName(entries: ServerEntry[]): string {
  const present = entries.find(({ installed }) => installed?.kind === "tools");
  if (present) return present.name;
  let name = TOOLS_ENTRY;
  for (let count = 2; entries.some((entry) => entry.name === name); count++) name = `${TOOLS_ENTRY}-${count}`;
  return name;
}
