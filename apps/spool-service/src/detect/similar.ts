import { MOST, SOME } from "./thresholds.js";

/** Whether records, given as their keys, are of one kind: most share a key that most others have too. */
export function areSimilar(records: string[][]): boolean {
  const counts = new Map<string, number>();
  for (const key of records.flat()) counts.set(key, (counts.get(key) ?? 0) + 1);
  const isCommon = (key: string): boolean => (counts.get(key) as number) > Math.max(1, records.length * SOME);
  const typical = records.filter(
    (keys) => keys.length > 0 && keys.filter(isCommon).length >= keys.length * SOME,
  );
  return typical.length >= records.length * MOST;
}
