import type { HistogramAnswer, histogramRequest, Parsed } from "@spindl/contracts";
import type { Table } from "../store/open-result.js";
import { doubleOf } from "./comparable.js";
import { Scope } from "./scope.js";
import { selection } from "./selection.js";
import { Statement } from "./statement.js";

/** At most `bins` + 1 round edges that enclose the range. */
function edgesOf(min: number, max: number, bins: number, whole: boolean): number[] {
  const least = Math.max(max / bins - min / bins, whole ? 1 : 0);
  const power = 10 ** Math.floor(Math.log10(least));
  for (const step of [1, 2, 5, 10, 20].map((factor) => factor * power)) {
    const edge = (index: number): number => Number((index * step).toPrecision(15));
    // Division can fall just short of an edge, so the nearest edge decides.
    const binOf = (value: number): number =>
      Math.round(value / step) - (edge(Math.round(value / step)) > value ? 1 : 0);
    const count = binOf(max) - binOf(min) + 1;
    if (!(count <= bins)) continue;
    const edges = Array.from({ length: count + 1 }, (_, index) => edge(binOf(min) + index));
    const rises = edges.every(
      (at, index) => Number.isFinite(at) && (index === 0 || at > (edges[index - 1] as number)),
    );
    if (rises && (edges[0] as number) <= min && (edges.at(-1) as number) >= max) return edges;
  }
  return [min, max];
}

export function histogram(table: Table, request: Parsed<typeof histogramRequest>): HistogramAnswer {
  const statement = new Statement(table);
  const operand = statement.operand(request.column);
  const scope = new Scope(statement, [operand]);
  const values = `(SELECT ${doubleOf(operand)} AS x FROM ${scope.from} WHERE ${selection(statement, request)(scope)}) WHERE x IS NOT NULL`;
  const [min, max, whole] =
    statement.rows(`SELECT min(x), max(x), min(x = floor(x)) FROM ${values}`)[0] ?? [];
  if (typeof min !== "number" || typeof max !== "number") return { bins: [] };

  // Comparing with the edges themselves keeps the counts equal to those of a filter on a bin.
  const edges = edgesOf(min, max, request.bins, whole === 1);
  const binOf = (low: number, high: number): string => {
    const middle = (low + high) >> 1;
    return high - low === 1
      ? String(low)
      : `iif(x < ${statement.bind(edges[middle] as number)}, ${binOf(low, middle)}, ${binOf(middle, high)})`;
  };
  const counted = statement.rows(
    `SELECT ${binOf(0, edges.length - 1)} AS bin, count(*) FROM ${values} GROUP BY bin`,
  );
  const counts = new Map(counted as [number, number][]);
  return {
    bins: edges
      .slice(1)
      .map((to, index) => ({ from: edges[index] as number, to, count: counts.get(index) ?? 0 })),
  };
}
