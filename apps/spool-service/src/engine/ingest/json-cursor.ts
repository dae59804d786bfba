import { isUtf8 } from "node:buffer";
import { parseJson, parseNumber } from "@spindl/contracts";
import { BACKSLASH, OPEN_ARRAY, QUOTE, skipSpace, skipValue, unexpected } from "../../detect/json/scan.js";
import { SAFE_CHARS } from "../../reading/exact-numbers.js";
import { ASCII, type CellBytes, type CellList, JSON_TEXT, NUMBER, TEXT } from "../tally/cell-list.js";
import { type Cell, toCell } from "../values/cell.js";

const [MINUS, POINT, ZERO, LETTER_E] = [0x2d, 0x2e, 0x30, 0x65];
const POWERS_OF_TEN = Array.from({ length: SAFE_CHARS }, (_, power) => Number(`1e${power}`));
const ANY_NUMBER = /-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?/y;
/** An ASCII string with no escape, or a short number that prints as it is spelled. */
const SIMPLE = /"[ !#-[\]-~]*"|(?!-0[,\]]|-?0\.0{6})-?(?:0|[1-9]\d{0,6})(?:\.\d{0,7}[1-9])?/.source;
const SIMPLE_ARRAY = new RegExp(`\\[(?:(?:${SIMPLE})(?:,(?:${SIMPLE})){0,50})?\\]`, "y");
const [NULL, TRUE, FALSE] = ["null", "true", "false"].map((word) => Buffer.from(word)) as [
  Buffer,
  Buffer,
  Buffer,
];

/** Reads JSON tokens from bytes, and throws a SyntaxError where JSON.parse would. */
export class JsonCursor {
  at = 0;
  private readonly isValidUtf8: boolean;

  /** `batch` begins as a copy of `bytes`. Cells that must be rewritten, such as unescaped strings, are added to it. */
  constructor(
    private readonly bytes: Buffer,
    private readonly batch: CellBytes,
  ) {
    this.isValidUtf8 = isUtf8(bytes);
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

  key(): string {
    if (this.peek() !== QUOTE) throw this.fault();
    return JSON.parse(this.skip(0));
  }

  /** Reads any value but an object, inside `depth` containers. Tells whether it was not null. */
  readCell(cells: CellList, row: number, depth: number): boolean {
    const first = this.peek() as number;
    const start = this.at;
    if (first === QUOTE) this.readString(cells, row);
    else if (first === OPEN_ARRAY) this.readArray(cells, row, depth);
    else if (first < OPEN_ARRAY) {
      const number = this.shortNumber();
      if (number === undefined) cells.addCell(row, this.anyNumber(), this.batch);
      else cells.add(row, NUMBER, number, 0);
    } else if (this.takeAll(NULL)) return false;
    else if (this.takeAll(TRUE) || this.takeAll(FALSE)) cells.add(row, JSON_TEXT, start, this.at);
    else throw this.fault();
    return true;
  }

  private readString(cells: CellList, row: number): void {
    const { bytes } = this;
    const start = this.at + 1;
    let bits = 0;
    for (let at = start; at < bytes.length; at++) {
      const byte = bytes[at] as number;
      if (byte === QUOTE) {
        if (bits >= 0x80 && !this.isValidUtf8) break;
        this.at = at + 1;
        cells.add(row, bits < 0x80 ? ASCII : TEXT, start, at);
        return;
      }
      if (byte === BACKSLASH || byte < 32) break;
      bits |= byte;
    }
    cells.addCell(row, JSON.parse(this.skip(0)), this.batch);
  }

  /** Equal arrays must give equal cells, so `[1, 2.0]` is rewritten as `[1,2]`, unless it has that form already. */
  private readArray(cells: CellList, row: number, depth: number): void {
    const start = this.at;
    SIMPLE_ARRAY.lastIndex = start;
    if (SIMPLE_ARRAY.test(this.batch.batchText)) {
      this.at = SIMPLE_ARRAY.lastIndex;
      cells.add(row, JSON_TEXT, start, this.at);
    } else cells.addCell(row, toCell(parseJson(this.skip(depth))), this.batch);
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
    ANY_NUMBER.lastIndex = this.at;
    const [token] = ANY_NUMBER.exec(this.batch.batchText) ?? [];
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
