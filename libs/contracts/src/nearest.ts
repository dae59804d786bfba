const COMPARED_CHARS = 64;

function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const current = [i];
    for (let j = 1; j <= b.length; j++) {
      const swap = (previous[j - 1] as number) + (a[i - 1] === b[j - 1] ? 0 : 1);
      current[j] = Math.min(swap, (previous[j] as number) + 1, (current[j - 1] as number) + 1);
    }
    previous = current;
  }
  return previous[b.length] as number;
}

const simplify = (name: string): string =>
  name
    .slice(-COMPARED_CHARS)
    .toLowerCase()
    .replace(/[\s_-]/g, "");

/** The candidates most like a mistyped name, best first. */
export function nearest(name: string, candidates: Iterable<string>, count = 3): string[] {
  const wanted = simplify(name);
  return Array.from(candidates, (candidate) => {
    const simple = simplify(candidate);
    const unlike = editDistance(wanted, simple) / Math.max(wanted.length, simple.length, 1);
    return { candidate, score: simple.includes(wanted) ? unlike / 3 : unlike };
  })
    .sort((a, b) => a.score - b.score)
    .slice(0, count)
    .map(({ candidate }) => candidate);
}
