import { parseJson, parseNumber } from "@spindl/contracts";
import { BACKSLASH, OPEN_ARRAY, QUOTE, skipSpace, skipValue, unexpected } from "../../detect/json/scan.js";
import { SAFE_CHARS } from "../../reading/exact-numbers.js";
import { type Cell, toCell } from "../cell.js";

const [MINUS, POINT, ZERO, LETTER_E] = [0x2d, 0x2e, 0x30, 0x65];
const POWERS_OF_TEN = Array.from({ length: SAFE_CHARS }, (_, power) => Number(`1e${power}`));
const NUMBER = /-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?/y;
/** An ASCII string with no escape, or a short number that prints as it is spelled. */
const SIMPLE = /"[ !#-[\]-~]*"|(?!-0[,\]]|-?0\.0{6})-?(?:0|[1-9]\d{0,6})(?:\.\d{0,7}[1-9])?/.source;
const SIMPLE_ARRAY = new RegExp(`\\[(?:(?:${SIMPLE})(?:,(?:${SIMPLE})){0,50})?\\]`, "y");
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
    if (first === OPEN_ARRAY) return this.array(depth);
    if (first > OPEN_ARRAY) for (const { text, cell } of WORDS) if (this.takeAll(text)) return cell;
    return this.shortNumber() ?? this.anyNumber();
  }

  /** Equal arrays must give equal cells, so one is written anew unless it is already as that would leave it. */
  private array(depth: number): Cell {
    const start = this.at;
    SIMPLE_ARRAY.lastIndex = start;
    if (!SIMPLE_ARRAY.test(this.text)) return toCell(parseJson(this.skip(depth)));
    this.at = SIMPLE_ARRAY.lastIndex;
    return this.bytes.subarray(start, this.at);
  }

  /** Up to 15 digits and no exponent. Both parts of its division are exact, so it rounds as Number() does. */
  private shortNumber(): number | undefined {
    const { bytes } = this;
    const start = bytes[this.at] === MINUS ? this.at + 1 : this.at;
    let point = -1;
    let digits = 0;
    let at = start;
    for (; at < bytes.length; at++) {
      const byte = bytes[at] as number;
      if (byte >= ZERO && byte <= ZERO + 9) digits = digits * 10 + (byte - ZERO);
      else if (byte === POINT && point < 0) point = at;
      else if ((byte | 0x20) === LETTER_E) return undefined;
      else break;
    }
    const whole = (point < 0 ? at : point) - start;
    const isValid = whole > 0 && point !== at - 1 && (whole === 1 || bytes[start] !== ZERO);
    if (!isValid || at - start > SAFE_CHARS) return undefined;
    const number = point < 0 ? digits : digits / (POWERS_OF_TEN[at - point - 1] as number);
    const isNegative = start > this.at;
    this.at = at;
    return isNegative ? -number : number;
  }

  private anyNumber(): Cell {
    NUMBER.lastIndex = this.at;
    const [token] = NUMBER.exec(this.text) ?? [];
    if (!token) throw this.fault();
    this.at += token.length;
    return toCell(parseNumber(token));
  }

  private skip(depth: number): string {
    const start = this.at;
    this.at = skipValue(this.bytes, start, depth);
    return this.bytes.toString("utf8", start, this.at);
  }
}
