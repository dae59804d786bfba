import { expect, test } from "vitest";
import { nextWait, statedWait } from "./rate-limit.js";

test.each([
  ["429 Too Many Requests. Try again in 300ms.", 300],
  ["Request failed with status code 429", 500],
  ['{"status":429}', 500],
  ["HTTP 429, retry after 2", 2000],
  ["No customer 429", undefined],
  ["Order 429 was not found", undefined],
])("%s asks to wait %s ms", (message, ms) => {
  expect(nextWait({ message, waitMs: statedWait(message) }, 1)).toBe(ms);
});
