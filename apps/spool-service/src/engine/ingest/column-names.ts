import { ROW_COLUMN } from "@spindl/contracts";

/**
 * A distinct name for each path: its keys joined by dots. Where names collide, the shortest path keeps
 * the name and the others get `~2`, `~3` and so on.
 */
export function columnNames(paths: string[][]): string[] {
  const natural = paths.map((path) => (path.length === 0 ? "value" : path.join(".")));
  const reserved = new Set(natural);
  const given = new Set([ROW_COLUMN]);
  const names = [...natural];
  // A key called "value" goes before the column of records that are not objects.
  const rank = (index: number): number => paths[index]?.length || Number.MAX_SAFE_INTEGER;
  const copies = new Map<string, number>();
  for (const index of [...paths.keys()].sort((a, b) => rank(a) - rank(b))) {
    const base = natural[index] as string;
    let name = base;
    let copy = copies.get(base) ?? 1;
    while (given.has(name) || (name !== base && reserved.has(name))) name = `${base}~${++copy}`;
    copies.set(base, copy);
    given.add(name);
    names[index] = name;
  }
  return names;
}
