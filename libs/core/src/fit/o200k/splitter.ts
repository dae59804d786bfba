import { CLASS_BITS } from "./token-table.js";

const { upper: UPPER, lower: LOWER, number: NUMBER, space: SPACE, symbol: SYMBOL } = CLASS_BITS;
const MAX_DIGITS = 3;
/** The ends of `it's`, `don't`, `I'm`, `he'd`, `we're`, `I've` and `we'll`. */
const CONTRACTION = /'(?:[sSſtTmMdD]|[rRvV][eE]|[lL]{2})/y;

const isLineBreak = (char: string | undefined): boolean => char === "\n" || char === "\r";
const after = (text: string, at: number): number => at + ((text.codePointAt(at) as number) > 0xffff ? 2 : 1);

/**
 * Splits text into the pieces within which o200k merges bytes: words, numbers, symbols and white space. The
 * encoding defines them by a regular expression, which is several times slower and overflows on a very long run.
 */
export class Splitter {
  readonly #classes: Uint8Array;

  constructor(classes: Uint8Array) {
    this.#classes = classes;
  }

  /** Where the piece that begins at `start` ends. */
  endOfPiece(text: string, start: number): number {
    const first = this.#classAt(text, start);
    if (first & (UPPER | LOWER)) return this.#endOfWord(text, start);
    if (first & NUMBER) return this.#skip(text, start, NUMBER, MAX_DIGITS);

    // One character may lead a word, and one space may lead symbols.
    const secondAt = after(text, start);
    const second = this.#classAt(text, secondAt);
    if (second & (UPPER | LOWER) && !isLineBreak(text[start])) return this.#endOfWord(text, secondAt);
    if (first & SYMBOL || (second & SYMBOL && text[start] === " ")) return this.#endOfSymbols(text, secondAt);
    return this.#endOfSpace(text, start);
  }

  #classAt(text: string, at: number): number {
    return at < text.length ? (this.#classes[text.codePointAt(at) as number] as number) : 0;
  }

  #skip(text: string, start: number, bits: number, most = text.length): number {
    let at = start;
    for (let count = 0; count < most && this.#classAt(text, at) & bits; count++) at = after(text, at);
    return at;
  }

  /** Capitals, then small letters, then a contraction. A letter without case counts as both. */
  #endOfWord(text: string, start: number): number {
    let at = start;
    let afterCaseless = -1;
    for (let bits = this.#classAt(text, at); bits & UPPER; bits = this.#classAt(text, at)) {
      at = after(text, at);
      if (bits & LOWER) afterCaseless = at;
    }
    let end = this.#skip(text, at, LOWER);
    // A word ends in a capital only if it has nothing else.
    if (end === at && afterCaseless >= 0) end = afterCaseless;
    if (text[end] !== "'") return end;
    CONTRACTION.lastIndex = end;
    return CONTRACTION.test(text) ? CONTRACTION.lastIndex : end;
  }

  #endOfSymbols(text: string, start: number): number {
    let end = this.#skip(text, start, SYMBOL);
    while (isLineBreak(text[end]) || text[end] === "/") end++;
    return end;
  }

  /** Up to the last line break. Without one, the last space is left to lead what follows. */
  #endOfSpace(text: string, start: number): number {
    const end = this.#skip(text, start, SPACE);
    for (let at = end; at > start; at--) if (isLineBreak(text[at - 1])) return at;
    return end === text.length || end === start + 1 ? end : end - 1;
  }
}
