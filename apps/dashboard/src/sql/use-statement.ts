import type { Marks, SqlAnswer } from "@spindl/contracts/client";
import { type UseQueryResult, useQuery, useQueryClient } from "@tanstack/react-query";
import { useSession } from "../session/session.js";

export const PAGE_ROWS = 50;

export type SqlPageAnswer = SqlAnswer & Marks & { offset: number; ms: number };

export interface Statement {
  answer: UseQueryResult<SqlPageAnswer>;
  isRunning: boolean;
  wasStopped: boolean;
  /** Breaks off the request, upon which the service ends the statement. Leaving the screen does so too. */
  stop(): void;
}

/** Runs a statement for one page of its rows. A new `turn` runs it again. */
export function useStatement(
  asked: { sql: string; offset: number; turn: number },
  enabled: boolean,
): Statement {
  const { client } = useSession();
  const cache = useQueryClient();
  const { sql, offset, turn } = asked;
  const queryKey = ["sql", sql, offset, turn];
  const answer = useQuery<SqlPageAnswer>({
    queryKey,
    async queryFn({ signal }) {
      const started = performance.now();
      const page = await client.sql({ sql, offset, limit: PAGE_ROWS }, { signal });
      return { ...page, offset, ms: performance.now() - started };
    },
    enabled,
    // Another page of the same statement may stand in, but never another statement's rows.
    placeholderData: (previous, query) => (query?.queryKey[1] === sql ? previous : undefined),
    // A statement may ask what time it is, so its answer is not kept.
    gcTime: 0,
    // A statement that was stopped, or that met a limit, runs again only when the user asks.
    refetchOnWindowFocus: false,
    refetchOnReconnect: false,
    retry: false,
  });
  return {
    answer,
    isRunning: answer.isFetching,
    wasStopped: !answer.isFetching && (answer.isPending || answer.isPlaceholderData),
    stop: () => void cache.cancelQueries({ queryKey }),
  };
}
