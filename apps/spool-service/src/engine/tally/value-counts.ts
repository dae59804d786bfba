import { stringifyJson, type ValueCount } from "@spindl/contracts";
import { type ColumnReading, readValue } from "../../reading/reading.js";
import { FingerprintSet } from "./fingerprints.js";

const MAX_TOP_VALUES = 30;
const SHORT_BYTES = 200;
const MANY_VALUES = 1000;
/** What a cell costs to count, beside its own bytes. */
const CELL_BYTES = 32;

/** What the columns of a table may spend on counting distinct values. A column that finds it spent reports a lower bound. */
export interface Allowance {
  /** Fingerprints that are kept. */
  values: number;
  /** Bytes that are hashed in columns with many values, as that is a large part of an ingest. */
  bytes: number;
}

export const createAllowance = (): Allowance => ({ values: 1e6, bytes: 6e6 });
/** For a tally whose counts are not wanted. */
export const noAllowance = (): Allowance => ({ values: 0, bytes: 0 });

/** Values that are read alike are one, under the commonest spelling. Missing ones are none. */
export function mergedByReading(values: ValueCount[], reading: ColumnReading | undefined): ValueCount[] {
  if (!reading) return values;
  const merged = new Map<string, ValueCount>();
  for (const { value, count } of values) {
    const meaning = stringifyJson(readValue(value, reading));
    const known = merged.get(meaning);
    if (known) known.count += count;
    else if (meaning !== "null") merged.set(meaning, { value, count });
  }
  return [...merged.values()].sort((a, b) => b.count - a.count);
}

/** Counts each of a column's values while they are few and short, then only how many differ, and then gives up. */
export class ValueCounts {
  private few: (ValueCount & { fingerprint: number })[] | undefined = [];
  private distinct: FingerprintSet | undefined;
  /** Set once counting has stopped. */
  private atLeast = 0;

  constructor(private readonly allowance: Allowance) {}

  get isCounting(): boolean {
    return this.atLeast === 0;
  }

  /** Gives the entry of a value that is new among the few. The caller fills it in, so that only these are decoded. */
  add(fingerprint: number, bytes: number): ValueCount | undefined {
    const { few, allowance } = this;
    if (few) {
      for (const known of few) {
        if (known.fingerprint !== fingerprint) continue;
        known.count++;
        return undefined;
      }
      if (few.length < MAX_TOP_VALUES && bytes <= SHORT_BYTES) {
        few.push({ fingerprint, value: null, count: 1 });
        return few.at(-1);
      }
      this.distinct = new FingerprintSet();
      for (const known of few) this.distinct.add(known.fingerprint);
      this.few = undefined;
    }
    const distinct = this.distinct as FingerprintSet;
    if (distinct.add(fingerprint)) allowance.values--;
    const hasMany = distinct.size > MANY_VALUES;
    if (hasMany) allowance.bytes -= CELL_BYTES + bytes;
    if (allowance.values < 0 || (hasMany && allowance.bytes < 0)) this.stop(0);
    return undefined;
  }

  /** `unseen` values are known to differ from all that were counted. */
  stop(unseen: number): void {
    this.atLeast ||= (this.few?.length ?? this.distinct?.size ?? 0) + unseen;
    this.few = undefined;
    this.distinct = undefined;
  }

  /** How many different values the column has. Where they are many, two spellings of one value count as two. */
  distinctCount(reading: ColumnReading | undefined): { count: number; isLowerBound: boolean } {
    const counted = this.atLeast || this.distinct?.size;
    const count = counted
      ? Math.max(1, counted - (reading?.missing.length ?? 0))
      : this.topValues(reading)?.length;
    return { count: count ?? 0, isLowerBound: this.atLeast > 0 };
  }

  /** All values, commonest first, if they are few and short. */
  topValues(reading: ColumnReading | undefined): ValueCount[] | undefined {
    const values = this.few?.map(({ value, count }) => ({ value, count })).sort((a, b) => b.count - a.count);
    return values?.length ? mergedByReading(values, reading) : undefined;
  }
}
