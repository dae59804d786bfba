import { type JsonValue, stringifyJson, type ValueCount } from "@spindl/contracts";
import { type ColumnReading, readValue } from "../../reading/reading.js";
import { fromCell } from "../cell.js";
import { detached } from "./json-cursor.js";

const MAX_TOP_VALUES = 30;
const SHORT_CHARS = 200;
const MANY_VALUES = 1000;

/**
 * What the columns of a table may spend on counting distinct values, in bytes of those values. A column
 * that finds its share spent stops counting, and reports a lower bound.
 */
export interface Allowance {
  /** For each new value that is kept. */
  memory: number;
  /** For each cell of a column with many values, as hashing those is a large part of an ingest. */
  work: number;
}

export const createAllowance = (): Allowance => ({ memory: 32e6, work: 6e6 });

/** A number or string itself. Any other value is its JSON after a NUL, and a string that begins with NUL is marked. */
type Key = string | number;

export const stringKey = (text: string): Key => (text.charCodeAt(0) === 0 ? `\0"${text}` : text);
export const jsonKey = (json: string): Key => `\0${json}`;

function decodeKey(key: Key): JsonValue {
  if (typeof key === "number" || key[0] !== "\0") return key;
  return key[1] === '"' ? key.slice(2) : fromCell(Buffer.from(key.slice(1)));
}

const kept = (key: Key): Key => (typeof key === "string" ? detached(key) : key);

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

/** Counts each of a column's values while they are few, then only how many differ, and then gives up. */
export class ValueCounts {
  private counts: Map<Key, { count: number }> | undefined = new Map();
  private distinct: Set<Key> | undefined;
  /** Set once counting has stopped. */
  private atLeast = 0;

  constructor(private readonly allowance: Allowance) {}

  add(key: Key, times: number): void {
    const { counts, distinct, allowance } = this;
    const cost = 32 + (typeof key === "string" ? key.length : 0);
    if (counts) {
      const seen = counts.get(key);
      if (seen) {
        seen.count += times;
        return;
      }
      counts.set(kept(key), { count: times });
      allowance.memory -= cost;
      if (cost > SHORT_CHARS && allowance.memory < 0) this.stop(0);
      else if (counts.size > MAX_TOP_VALUES)
        [this.distinct, this.counts] = [new Set(counts.keys()), undefined];
    } else if (distinct) {
      const { size } = distinct;
      if (!distinct.has(key)) {
        distinct.add(kept(key));
        allowance.memory -= cost;
      }
      if (size > MANY_VALUES) allowance.work -= cost;
      if (allowance.memory < 0 || (size > MANY_VALUES && allowance.work < 0)) this.stop(0);
    }
  }

  /** `unseen` values are known to differ from all that were counted. */
  stop(unseen: number): void {
    this.atLeast ||= ((this.distinct ?? this.counts)?.size ?? 0) + unseen;
    this.counts = undefined;
    this.distinct = undefined;
  }

  /** How many different values the column has when it is read so. */
  distinctCount(reading: ColumnReading | undefined): { count: number; isLowerBound: boolean } {
    if (this.atLeast > 0) return { count: this.atLeast, isLowerBound: true };
    const keys = this.distinct ?? this.counts ?? new Set<Key>();
    if (!reading) return { count: keys.size, isLowerBound: false };
    const values = Array.from(keys.keys(), (key) => ({ value: decodeKey(key), count: 1 }));
    return { count: mergedByReading(values, reading).length, isLowerBound: false };
  }

  /** All values, commonest first, if they are few and short. */
  topValues(reading: ColumnReading | undefined): ValueCount[] | undefined {
    const entries = [...(this.counts ?? [])];
    if (entries.length === 0 || entries.some(([key]) => String(key).length > SHORT_CHARS)) return undefined;
    const values = entries.map(([key, { count }]) => ({ value: decodeKey(key), count }));
    return mergedByReading(
      values.sort((a, b) => b.count - a.count),
      reading,
    );
  }
}
