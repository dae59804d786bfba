import { isJsonObject } from "@spindl/contracts";
import { breakBefore, type Path, point, type Span, type Syntax, splice } from "./syntax.js";

function valueAt(root: unknown, path: Path): unknown {
  let value = root;
  for (const key of path) {
    if (typeof value !== "object" || value === null || !Object.hasOwn(value, key)) return undefined;
    value = Reflect.get(value, key);
  }
  return value;
}

/** A configuration's text, with edits that leave its comments and layout as they are. */
export class ConfigText {
  #text: string;
  #value: unknown;

  constructor(
    text: string,
    private readonly syntax: Syntax,
  ) {
    this.#text = text;
    this.#value = syntax.parse(text);
  }

  get text(): string {
    return this.#text;
  }

  copy(): ConfigText {
    return new ConfigText(this.#text, this.syntax);
  }

  get(path: Path): unknown {
    return valueAt(this.#value, path);
  }

  /** The names of an object's members. Anything else has none. */
  keys(path: Path): string[] {
    const value = this.get(path);
    return isJsonObject(value) ? Object.keys(value) : [];
  }

  /** A value as it is written, with its own quotes and escapes. A TOML table with a header has no such text. */
  written(path: Path): string | undefined {
    const span = this.syntax.spanOf(this.#text, path);
    return span && this.#text.slice(span.start, span.end);
  }

  rewrite(path: Path, written: string): void {
    this.#change(splice(this.#text, this.#spanOf(path), written));
  }

  /** A member that exists can be given text or a list, which both formats write as JSON does. */
  set(path: Path, value: unknown): void {
    if (this.get(path) === undefined) this.#change(this.syntax.add(this.#text, path, value));
    else this.rewrite(path, JSON.stringify(value));
  }

  remove(path: Path): void {
    if (this.get(path) !== undefined) this.#change(this.syntax.remove(this.#text, path));
  }

  /** Puts written items before an array's first one, or the one at `index`, laid out like it. */
  prependItems(path: Path, items: string[], index = 0): void {
    if (items.length === 0) return;
    const first = this.syntax.spanOf(this.#text, [...path, index]);
    const start = first?.start ?? this.#spanOf(path).start + 1;
    const separator = `,${breakBefore(this.#text, start) ?? " "}`;
    this.#change(splice(this.#text, point(start), items.join(separator) + (first ? separator : "")));
  }

  /** Undoes {@link prependItems}. */
  dropItems(path: Path, count: number): void {
    if (count === 0) return;
    const { start } = this.#spanOf([...path, 0]);
    const { end } = this.#spanOf([...path, count - 1]);
    const separator = /^\s*,\s*/.exec(this.#text.slice(end))?.[0] ?? "";
    this.#change(splice(this.#text, { start, end: end + separator.length }, ""));
  }

  #spanOf(path: Path): Span {
    const span = this.syntax.spanOf(this.#text, path);
    if (!span) throw new Error(`${path.join(".")} is written in a form that spindl cannot change`);
    return span;
  }

  #change(text: string): void {
    this.#value = this.syntax.parse(text);
    this.#text = text;
  }
}
