import { type JsonValue, parseJson } from "@spindl/contracts";
import type { Spans } from "../detection.js";
import {
  COLON,
  COMMA,
  isContainer,
  OPEN_OBJECT,
  QUOTE,
  SpanList,
  skipSpace,
  skipString,
  skipValue,
  unexpected,
} from "./scan.js";

/** An envelope's first members are outlined on the way through, so that its tables are scanned once. */
const EAGER_MEMBERS = 24;
const EAGER_DEPTH = 4;

/** An array or object, with the place of each member. */
export class Outline {
  readonly isObject: boolean;
  readonly end: number;
  readonly members: Spans;
  private readonly keys: Spans;
  private readonly outlined = new Map<number, Outline>();

  constructor(
    readonly bytes: Buffer,
    readonly start: number,
    readonly depth = 0,
  ) {
    this.isObject = bytes[start] === OPEN_OBJECT;
    const close = (bytes[start] as number) + 2;
    const members = new SpanList();
    const keys = new SpanList();
    let at = skipSpace(bytes, start + 1);
    while (bytes[at] !== close) {
      if (members.length > 0) at = this.after(COMMA, at);
      if (this.isObject) {
        if (bytes[at] !== QUOTE) throw unexpected(bytes, at);
        const keyEnd = skipString(bytes, at);
        keys.add(at, keyEnd);
        at = this.after(COLON, skipSpace(bytes, keyEnd));
      }
      const eager = this.isObject && members.length < EAGER_MEMBERS && depth < EAGER_DEPTH;
      const inner = eager && isContainer(bytes[at]) ? new Outline(bytes, at, depth + 1) : undefined;
      if (inner) this.outlined.set(members.length, inner);
      const end = inner?.end ?? skipValue(bytes, at, depth + 1);
      members.add(at, end);
      at = skipSpace(bytes, end);
    }
    this.end = at + 1;
    this.members = members.finish();
    this.keys = keys.finish();
  }

  get length(): number {
    return this.members.starts.length;
  }

  get size(): number {
    return this.end - this.start;
  }

  /** A member's first byte, which tells its type. */
  kind(index: number): number {
    return this.bytes[this.members.starts[index] as number] as number;
  }

  sizeOf(index: number): number {
    return (this.members.ends[index] as number) - (this.members.starts[index] as number);
  }

  key(index: number): string {
    return JSON.parse(this.bytes.toString("utf8", this.keys.starts[index], this.keys.ends[index]));
  }

  text(index: number): string {
    return this.bytes.toString("utf8", this.members.starts[index], this.members.ends[index]);
  }

  value(index: number): JsonValue {
    return parseJson(this.text(index));
  }

  /** The outline of a member that is an array or object. */
  inner(index: number): Outline | undefined {
    if (!isContainer(this.kind(index))) return undefined;
    return (
      this.outlined.get(index) ??
      new Outline(this.bytes, this.members.starts[index] as number, this.depth + 1)
    );
  }

  map<Item>(item: (index: number) => Item): Item[] {
    return Array.from({ length: this.length }, (_, index) => item(index));
  }

  every(holds: (index: number) => boolean): boolean {
    return this.members.starts.every((_, index) => holds(index));
  }

  private after(separator: number, at: number): number {
    if (this.bytes[at] !== separator) throw unexpected(this.bytes, at);
    return skipSpace(this.bytes, at + 1);
  }
}
