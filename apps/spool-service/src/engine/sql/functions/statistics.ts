// Aggregates as DuckDB computes them. Each serves as a window function too.
import { queryError } from "../../query/query-error.js";

type Value = string | number | bigint | Buffer | null;
type Row = [Value, Value];

/** Sums of the powers of x and y about their means. Of two arguments, y is the first. */
interface Moments {
  n: number;
  meanX: number;
  meanY: number;
  xx: number;
  yy: number;
  xy: number;
  yyy: number;
  yyyy: number;
}

const NO_MOMENTS: Moments = { n: 0, meanX: 0, meanY: 0, xx: 0, yy: 0, xy: 0, yyy: 0, yyyy: 0 };

/** The rows of a group, or of a window's frame, which loses its oldest as it moves. */
export class Frame {
  private readonly firsts: Value[] = [];
  private readonly seconds: Value[] = [];
  private start = 0;
  private end = 0;
  private sums = { ...NO_MOMENTS };

  add(first: Value, second: Value): void {
    this.firsts.push(first);
    this.seconds.push(second);
  }

  /** Taking a row out of the sums would leave noise where they should be 0, so they start anew. */
  dropOldest(): void {
    this.end = ++this.start;
    this.sums = { ...NO_MOMENTS };
  }

  get rows(): Row[] {
    return this.firsts
      .slice(this.start)
      .map((first, index) => [first, this.seconds[this.start + index] ?? null]);
  }

  /** By Welford's method, which keeps its precision when the values lie close together. */
  get moments(): Moments {
    const sums = this.sums;
    for (; this.end < this.firsts.length; this.end++) {
      const [y, x] = [this.firsts[this.end], this.seconds[this.end]];
      if (typeof y !== "number" || typeof x !== "number") continue;
      const n = ++sums.n;
      const [dx, dy] = [x - sums.meanX, y - sums.meanY];
      const step = dy / n;
      const added = dy * step * (n - 1);
      sums.meanX += dx / n;
      sums.meanY += step;
      sums.yyyy += added * step ** 2 * (n * n - 3 * n + 3) + 6 * step ** 2 * sums.yy - 4 * step * sums.yyy;
      sums.yyy += added * step * (n - 2) - 3 * step * sums.yy;
      sums.yy += added;
      sums.xx += dx * (x - sums.meanX);
      sums.xy += dx * (y - sums.meanY);
    }
    return sums;
  }
}

export interface Statistic {
  length: 1 | 2;
  /** It returns one of its inputs, as `mode` does, so integers come as bigints to keep every digit. */
  picks?: boolean;
  of(frame: Frame): Value;
}

/** NULL for fewer rows than `least`, and where it is not defined. */
const ofMoments = (length: 1 | 2, least: number, of: (moments: Moments) => number): Statistic => ({
  length,
  of({ moments }) {
    const result = moments.n < least ? Number.NaN : of(moments);
    return Number.isFinite(result) ? result : null;
  },
});
const ofRows = (length: 1 | 2, of: (rows: Row[]) => Row | undefined): Statistic => ({
  length,
  picks: true,
  of: ({ rows }) => of(rows)?.[0] ?? null,
});

const filled = (rows: Row[]): Row[] => rows.filter((row) => !row.includes(null));

/** In SQLite's order, numbers come before text. */
function compare(a: Value, b: Value): number {
  if ((typeof a === "string") !== (typeof b === "string")) return typeof a === "string" ? 1 : -1;
  return (a as number) < (b as number) ? -1 : Number((a as number) > (b as number));
}

/** Of equally common values, the first. */
function commonest(rows: Row[]): Row | undefined {
  const counts = new Map<Value, number>();
  for (const [value] of rows) counts.set(value, (counts.get(value) ?? 0) + 1);
  const count = ([value]: Row): number => counts.get(value) ?? 0;
  return rows.reduce((best, row) => (count(row) > count(best as Row) ? row : best), rows[0]);
}

function atShare(rows: Row[]): Row | undefined {
  const share = Number(rows[0]?.[1] ?? 0);
  if (!(share >= 0 && share <= 1))
    throw queryError(`A quantile lies from 0 to 1, and ${rows[0]?.[1]} does not.`);
  return rows[Math.max(0, Math.ceil(Number((share * rows.length).toPrecision(15))) - 1)];
}

const atExtreme = (sign: number): Statistic =>
  ofRows(2, (rows) =>
    filled(rows).reduce<Row | undefined>(
      (best, row) => (!best || sign * compare(row[1], best[1]) > 0 ? row : best),
      undefined,
    ),
  );

const variance = ofMoments(1, 2, ({ n, yy }) => yy / (n - 1));
const stddev = ofMoments(1, 2, ({ n, yy }) => Math.sqrt(yy / (n - 1)));

export const STATISTICS: Record<string, Statistic> = {
  variance,
  var_samp: variance,
  var_pop: ofMoments(1, 1, ({ n, yy }) => yy / n),
  stddev,
  stddev_samp: stddev,
  stddev_pop: ofMoments(1, 1, ({ n, yy }) => Math.sqrt(yy / n)),
  skewness: ofMoments(1, 3, ({ n, yy, yyy }) => (n * Math.sqrt(n - 1) * yyy) / ((n - 2) * yy ** 1.5)),
  kurtosis: ofMoments(
    1,
    4,
    ({ n, yy, yyyy }) => ((n - 1) * (((n + 1) * n * yyyy) / yy ** 2 - 3 * (n - 1))) / ((n - 2) * (n - 3)),
  ),
  corr: ofMoments(2, 2, ({ xx, yy, xy }) => xy / Math.sqrt(xx * yy)),
  covar_samp: ofMoments(2, 2, ({ n, xy }) => xy / (n - 1)),
  covar_pop: ofMoments(2, 1, ({ n, xy }) => xy / n),
  regr_slope: ofMoments(2, 2, ({ xx, xy }) => xy / xx),
  regr_intercept: ofMoments(2, 2, ({ meanX, meanY, xx, xy }) => meanY - (meanX * xy) / xx),
  regr_r2: ofMoments(2, 2, ({ xx, yy, xy }) => (xx > 0 && yy === 0 ? 1 : xy ** 2 / (xx * yy))),
  regr_count: ofMoments(2, 0, ({ n }) => n),
  mode: ofRows(1, (rows) => commonest(filled(rows))),
  quantile_disc: ofRows(2, (rows) => atShare(filled(rows).sort(([a], [b]) => compare(a, b)))),
  // For `percentile_disc(p) WITHIN GROUP (ORDER BY x)`, whose rows come sorted.
  quantile_in_order: ofRows(2, (rows) => atShare(filled(rows))),
  arg_max: atExtreme(1),
  arg_min: atExtreme(-1),
  first: ofRows(1, (rows) => rows[0]),
  last: ofRows(1, (rows) => rows.at(-1)),
  any_value: ofRows(1, (rows) => filled(rows)[0]),
};
