import type { SpoolerSettings } from "@spindl/contracts";

/** How large a reply may be. */
export interface Budget {
  tokens: number;
  bytes: number;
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

/** The limits as they were set. They decide whether a result is spooled. */
export function budgetsOf(settings: SpoolerSettings, compact: boolean): Budgets {
  const { maxInlineTokens, maxResponseTokens, maxTextTokens, maxResponseBytes: bytes = Infinity } = settings;
  return {
    summary: { tokens: maxInlineTokens, bytes },
    reply: { tokens: maxResponseTokens, bytes },
    text: { tokens: maxTextTokens ?? (compact ? COMPACT_TEXT_TOKENS : maxResponseTokens), bytes },
  };
}

/** The budget for a reply that we write ourselves. */
export function roomIn({ tokens, bytes }: Budget): Budget {
  return { tokens: Math.max(tokens, MIN_TOKENS), bytes };
}

export function shareOf({ tokens, bytes }: Budget, share: number): Budget {
  return { tokens: Math.floor(tokens * share), bytes: Math.floor(bytes * share) };
}

export function less({ tokens, bytes }: Budget, taken: Budget): Budget {
  return { tokens: tokens - taken.tokens, bytes: bytes - taken.bytes };
}

export function smallest(...budgets: Budget[]): Budget {
  return {
    tokens: Math.min(...budgets.map(({ tokens }) => tokens)),
    bytes: Math.min(...budgets.map(({ bytes }) => bytes)),
  };
}
