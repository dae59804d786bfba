import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { Budget } from "./budget.js";
import { TokenCounter } from "./o200k/token-counter.js";
import { TokenTable } from "./o200k/token-table.js";

/** Text is taken not to fit when it is this much longer than its budget, which bounds the work of counting. */
const MAX_CHARS_PER_TOKEN = 16;
const SAMPLES = 16;
const SAMPLE_CHARS = 300;
export const EXACT_CHARS = 32_000;

let loaded: TokenCounter | undefined;

/** The build writes the table. It is read on first need, which start-up and small calls never have. */
function counter(): TokenCounter {
  loaded ??= new TokenCounter(new TokenTable(readFileSync(createRequire(import.meta.url).resolve("#o200k"))));
  return loaded;
}

/** The exact count under o200k. */
export function countTokens(text: string): number {
  return counter().count(text);
}

const countLines = (text: string): number => (text === "" ? 0 : text.split("\n").length);

/** Whether a text, or several together, are within a budget. */
export function fits(shown: string | string[], budget: Budget): boolean {
  const texts = typeof shown === "string" ? [shown] : shown;
  const { lines = Infinity } = budget;
  const total = (measure: (text: string) => number): number =>
    texts.reduce((sum, text) => sum + measure(text), 0);
  if (total((text) => text.length) > maxChars(budget)) return false;
  const bytes = total(Buffer.byteLength);
  if (bytes > budget.bytes) return false;
  if (bytes >= lines && total(countLines) > lines) return false;
  // Every token is at least one byte.
  return bytes <= budget.tokens || total((text) => counter().count(text, budget.tokens)) <= budget.tokens;
}

/** What a text takes of a budget. */
export function sizeOf(text: string): Budget {
  return {
    tokens: text === "" ? 0 : countTokens(text),
    bytes: Buffer.byteLength(text),
    lines: countLines(text),
  };
}

/** No reply within this budget has more characters. */
export function maxChars({ tokens, bytes }: Budget): number {
  return Math.min(tokens * MAX_CHARS_PER_TOKEN, bytes);
}

/** Exact for a short text, and scaled from even samples of a long one. */
export function estimateTokens(text: string): number {
  if (text.length <= EXACT_CHARS) return countTokens(text);
  const stride = Math.floor(text.length / SAMPLES);
  const sample = Array.from({ length: SAMPLES }, (_, at) =>
    text.slice(at * stride, at * stride + SAMPLE_CHARS),
  );
  return Math.ceil((countTokens(sample.join("")) * text.length) / (SAMPLES * SAMPLE_CHARS));
}
