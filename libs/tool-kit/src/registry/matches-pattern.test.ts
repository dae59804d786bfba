import fc from "fast-check";
import { test } from "vitest";
import { matchesPattern } from "./matches-pattern.js";

test("a pattern matches as the equivalent regular expression does", () => {
  const from = (...letters: string[]) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 6 });
  const agrees = (pattern: string, text: string) =>
    matchesPattern(pattern, text) === new RegExp(`^${pattern.replaceAll("*", ".*")}$`, "s").test(text);
  fc.assert(fc.property(from("a", "b", "*"), from("a", "b", "\n"), agrees), { seed: 1, numRuns: 5000 });
});
