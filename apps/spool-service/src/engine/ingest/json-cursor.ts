import { parseJson, parseNumber } from "@spindl/contracts";
import { BACKSLASH, OPEN_ARRAY, QUOTE, skipSpace, skipValue, unexpected } from "../../detect/json/scan.js";
import { type Cell, SAFE_CHARS, toCell } from "../cell.js";

const NUMBER = /-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?/y;
const WORDS = [null, true, false].map((value) => ({ text: Buffer.from(String(value)), cell: toCell(value) }));

/** A copy of a string from the cursor, for keeping: the string itself may hold on to its whole batch. */
export const detached = (text: string): string => ` ${text}`.slice(1);

/** Reads JSON tokens from bytes, and throws a SyntaxError where JSON.parse would. */
export class JsonCursor {
  at = 0;
  /** A character for each byte. ASCII strings are slices of it, which cost next to nothing. */
  private readonly text: string;

  constructor(private readonly bytes: Buffer) {
    this.text = bytes.toString("latin1");
  }

  /** The next byte that is not space. */
  peek(): number | undefined {
    if ((this.bytes[this.at] as number) <= 32) this.at = skipSpace(this.bytes, this.at);
    return this.bytes[this.at];
  }

  /** Passes the next byte if it is this one. */
  take(byte: number): boolean {
    if (this.peek() !== byte) return false;
    this.at++;
    return true;
  }

  takeAll(expected: Buffer): boolean {
    const { bytes, at } = this;
    for (let index = 0; index < expected.length; index++)
      if (bytes[at + index] !== expected[index]) return false;
    this.at += expected.length;
    return true;
  }

  expect(byte: number): void {
    if (!this.take(byte)) throw this.fault();
  }

  fault(): SyntaxError {
    return unexpected(this.bytes, this.at);
  }

  string(): string {
    this.expect(QUOTE);
    const { bytes, at: start } = this;
    let bits = 0;
    for (let at = start; at < bytes.length; at++) {
      const byte = bytes[at] as number;
      if (byte === QUOTE) {
        this.at = at + 1;
        return bits < 0x80 ? this.text.slice(start, at) : bytes.toString("utf8", start, at);
      }
      if (byte === BACKSLASH || byte < 32) break;
      bits |= byte;
    }
    this.at = start - 1;
    return JSON.parse(this.skip(0));
  }

  /** Any value but an object, inside `depth` containers. */
  cell(depth: number): Cell {
    const first = this.peek() as number;
    if (first === QUOTE) return this.string();
    if (first === OPEN_ARRAY) return toCell(parseJson(this.skip(depth)));
    if (first > OPEN_ARRAY) for (const { text, cell } of WORDS) if (this.takeAll(text)) return cell;
    NUMBER.lastIndex = this.at;
    if (!NUMBER.test(this.text)) throw this.fault();
    const token = this.text.slice(this.at, NUMBER.lastIndex);
    this.at += token.length;
    const number = Number(token);
    const isSafe =
      token.length <= SAFE_CHARS && Math.abs(number) < 1e300 && (Math.abs(number) > 1e-300 || token === "0");
    return isSafe ? number : toCell(parseNumber(token));
  }

  private skip(depth: number): string {
    const start = this.at;
    this.at = skipValue(this.bytes, start, depth);
    return this.bytes.toString("utf8", start, this.at);
  }
}
