import type { Marks } from "@spindl/contracts";

/** The marks of something that is made from all of these. */
export function combinedMarks(sources: Partial<Marks>[]): Marks {
  const reasons = new Set(sources.flatMap(({ partial }) => partial ?? []));
  return {
    untrusted: sources.some(({ untrusted }) => untrusted),
    ...(reasons.size > 0 && { partial: [...reasons].join(" ") }),
  };
}
