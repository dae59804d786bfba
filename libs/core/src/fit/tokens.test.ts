import { readFileSync } from "node:fs";
import fc from "fast-check";
import vocabulary from "gpt-tokenizer/bpeRanks/o200k_base";
import { countTokens as countWithLibrary } from "gpt-tokenizer/encoding/o200k_base";
import { expect, test } from "vitest";
import { repoFile } from "../../../../e2e/support/files.js";
import { countTokens, fits } from "./tokens.js";

const reference = (text: string) => countWithLibrary(text, { disallowedSpecial: new Set() });
const miscounted = (texts: string[]) => texts.filter((text) => countTokens(text) !== reference(text));
const words = vocabulary.filter((token) => typeof token === "string");

test("any text has the count that gpt-tokenizer gives it", () => {
  const awkward = [
    ..." \t\r\n/'sSſLlvEe1٣Aǅʰ中\u0301\u0085\u00a0\ufeff\ufffd😀",
    "\ud83d",
    "\ude00",
    "<|endoftext|>",
  ];
  const part = fc.oneof(
    { weight: 4, arbitrary: fc.constantFrom(...awkward) },
    { weight: 2, arbitrary: fc.nat(words.length - 1).map((at) => words[at]) },
    fc.string({ unit: "binary" }),
    fc.string({ unit: "grapheme" }),
    fc.tuple(fc.constantFrom(...awkward), fc.nat(70)).map(([one, times]) => one.repeat(times)),
  );
  const text = fc.array(part, { maxLength: 40, size: "max" }).map((parts) => parts.join(""));
  fc.assert(
    fc.property(text, (one) => countTokens(one) === reference(one)),
    { seed: 1, numRuns: 2000 },
  );
});

test("so has every token of the vocabulary", () => {
  expect(miscounted(words)).toEqual([]);
});

test("so have real data and prose", () => {
  const files = ["README.md", "node_modules/world-countries/countries.json"];
  expect(miscounted(files.map((file) => readFileSync(repoFile(file), "utf8")))).toEqual([]);
});

test("so have runs of one character, around the size of the shared working space and far beyond it", () => {
  const runs = [..."aA =\n中"].flatMap((one) => [1023, 1024, 1025, 20_000].map((times) => one.repeat(times)));
  expect(miscounted([...runs, "a".repeat(60_000)])).toEqual([]);
});

test("several texts fit their sum, and no less", () => {
  const texts = ["The first of them. ", "そして二つ目", "and a third"];
  const tokens = texts.reduce((sum, text) => sum + reference(text), 0);
  expect([tokens, tokens - 1].map((most) => fits(texts, { tokens: most, bytes: Infinity }))).toEqual([
    true,
    false,
  ]);
});
