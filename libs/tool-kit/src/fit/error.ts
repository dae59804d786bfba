import {
  type Budget,
  type ErrorOptions,
  errorEnvelope,
  fit,
  marksOf,
  maxChars,
  shortenMiddle,
  shortenText,
} from "@spindl/core";
import { type McpResult, textResult } from "../tool.js";

/** One of our own errors. What makes it long is the caller's input, so nothing is lost by cutting it. */
export function fitError(
  message: string,
  options: ErrorOptions,
  budget: Budget,
  untrusted = false,
): McpResult {
  const whole = { message: maxChars(budget), suggestion: maxChars(budget) };
  const steps = [
    ["message", 300],
    ["suggestion", 100],
    ["message", 0],
    ["suggestion", 0],
  ] as const;
  const text = fit(budget, whole, steps, (plan) => ({
    ...errorEnvelope(shortenMiddle(message, plan.message), {
      ...options,
      suggestion: options.suggestion && shortenText(options.suggestion, plan.suggestion),
    }),
    ...marksOf({ untrusted }, budget),
  }));
  return textResult(text, true);
}
