import type { ClientFacts, SpoolerSettings } from "@spindl/contracts";

/** How large a reply may be. */
export interface Budget {
  tokens: number;
  bytes: number;
  lines?: number;
}

export interface Budgets {
  summary: Budget;
  /** For every reply but a summary. */
  reply: Budget;
  /** For a result with no table in it, which is sent whole or not at all. */
  text: Budget;
}

/** The barest reply needs about this much. A lower setting still decides what is spooled. */
export const MIN_TOKENS = 300;
/** Spooling a shorter text costs a model more than reading it. */
const COMPACT_TEXT_TOKENS = 10_000;

/** The limits that decide whether a result is spooled. A user's own bytes or lines beat the client's, which can be raised. */
export function budgetsOf(settings: SpoolerSettings, compact: boolean, client?: ClientFacts): Budgets {
  const limits = client?.limits ?? {};
  const { maxInlineTokens, maxResponseTokens, maxTextTokens } = settings;
  const { maxResponseBytes: bytes = limits.bytes ?? Infinity, maxResponseLines: lines = limits.lines } =
    settings;
  const within = (tokens: number): Budget => ({
    tokens: Math.min(tokens, limits.tokens ?? Infinity),
    bytes,
    lines,
  });
  return {
    summary: within(maxInlineTokens),
    reply: within(maxResponseTokens),
    text: within(maxTextTokens ?? (compact ? COMPACT_TEXT_TOKENS : maxResponseTokens)),
  };
}

/** The budget for a reply that we write ourselves. */
export function roomIn(budget: Budget): Budget {
  return { ...budget, tokens: Math.max(budget.tokens, MIN_TOKENS) };
}

export function shareOf({ tokens, bytes, lines = Infinity }: Budget, share: number): Budget {
  return {
    tokens: Math.floor(tokens * share),
    bytes: Math.floor(bytes * share),
    lines: Math.ceil(lines * share),
  };
}

export function less({ tokens, bytes, lines = Infinity }: Budget, taken: Budget): Budget {
  return { tokens: tokens - taken.tokens, bytes: bytes - taken.bytes, lines: lines - (taken.lines ?? 0) };
}

export function smallest(...budgets: Budget[]): Budget {
  return {
    tokens: Math.min(...budgets.map(({ tokens }) => tokens)),
    bytes: Math.min(...budgets.map(({ bytes }) => bytes)),
    lines: Math.min(...budgets.map(({ lines = Infinity }) => lines)),
  };
}
