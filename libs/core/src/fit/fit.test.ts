import { type JsonValue, stringifyJson } from "@spindl/contracts";
import fc from "fast-check";
import { countTokens as reference } from "gpt-tokenizer/encoding/o200k_base";
import { expect, test } from "vitest";
import { fit } from "./fit.js";
import { cutText, shortenMiddle, shrink } from "./shorten.js";
import { estimateTokens, fits } from "./tokens.js";

const budget = (tokens: number) => ({ tokens, bytes: Infinity });

test("a text fits its own count, and no less", () => {
  fc.assert(
    fc.property(fc.string({ unit: "grapheme", minLength: 1, size: "medium" }), (text) => {
      expect([fits(text, budget(reference(text))), fits(text, budget(reference(text) - 1))]).toEqual([
        true,
        false,
      ]);
    }),
    { seed: 1 },
  );
});

test("a special token in data is text", () => {
  expect(fits("<|endoftext|>".repeat(10), budget(100))).toBe(true);
});

test("the estimate of a long text of two kinds is near its count", () => {
  const text = '{"id":12345,"name":"plain words"},'.repeat(5000) + "東京都の天気は晴れ、".repeat(9000);
  expect(estimateTokens(text) / reference(text)).toBeCloseTo(1, 0.7);
});

test.each(["a", "A", " ", "漢", "😀", "="])("megabytes of unbroken %j are measured", (char) => {
  const text = char.repeat(5_000_000);
  expect(fits(text, budget(4000))).toBe(false);
  expect(estimateTokens(text)).toBeGreaterThan(4000);
});

test("parts are lowered in order, each only as far as is needed", () => {
  const render = (plan: { a: number; b: number }) => ({ a: "🦩".repeat(plan.a), b: "🦩".repeat(plan.b) });
  const text = fit(
    budget(1000),
    { a: 1000, b: 1000 },
    [
      ["a", 10],
      ["b", 10],
      ["a", 0],
    ],
    render,
  );
  expect(JSON.parse(text).a).toBe("🦩".repeat(10));
  expect(reference(text)).toBeLessThanOrEqual(1000);
  expect(reference(text)).toBeGreaterThan(970);
});

test("no cut splits an emoji", () => {
  const text = "😀".repeat(50);
  for (let chars = 0; chars < 20; chars++) {
    expect(cutText(text, chars)).toBe("😀".repeat(Math.floor(chars / 2)));
    expect(shortenMiddle(text, chars).isWellFormed()).toBe(true);
  }
});

test("shrinking keeps totals and cursors, wherever they stand", () => {
  const cursor = "c".repeat(150);
  const value = {
    log: "x".repeat(9000),
    ids: Array.from({ length: 900 }, (_, id) => id),
    page: { total: 9, cursor },
  };
  expect(shrink(value, 700)).toEqual({
    log: expect.stringMatching(/^x+…\[\+\d+ chars\]$/),
    ids: expect.arrayContaining([0, expect.stringMatching(/^…\[\+\d+ items\]$/)]),
    page: { total: 9, cursor },
  });
});

test("any value shrinks to almost nothing", () => {
  fc.assert(
    fc.property(fc.jsonValue({ depthSize: "large" }), (value) => {
      expect(stringifyJson(shrink(value as JsonValue, 0)).length).toBeLessThan(40);
    }),
    { seed: 1 },
  );
});
