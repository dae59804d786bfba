import type { ColumnProfile, JsonNumber, JsonValue, ValueCount, ValueType } from "@spindl/contracts";
import { asNumber, type Cell, fromCell, SAFE_CHARS, sortKey, spellsNumber } from "../cell.js";
import type { Traits } from "../store/format.js";
import { detached } from "./json-cursor.js";

const MAX_TOP_VALUES = 30;
const SHORT_CHARS = 200;
const MANY_VALUES = 1000;
/** A guess, as printing every number would cost too much. */
const NUMBER_CHARS = 6;
const JSON_TYPES: Record<string, ValueType> = { "[": "array", "{": "object", t: "boolean", f: "boolean" };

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

const kept = (key: string | number): string | number => (typeof key === "string" ? detached(key) : key);

/** The smallest and largest of some numbers. */
class Range {
  min = Number.POSITIVE_INFINITY;
  max = Number.NEGATIVE_INFINITY;
  /** The extremes among numbers that a double would round. */
  exact: JsonNumber[] = [];

  add(number: JsonNumber): void {
    if (typeof number !== "number") this.exact = Range.ends([...this.exact, number]);
    else {
      if (number < this.min) this.min = number;
      if (number > this.max) this.max = number;
    }
  }

  get ends(): JsonNumber[] {
    return this.min <= this.max ? [this.min, this.max, ...this.exact] : this.exact;
  }

  static ends(numbers: JsonNumber[]): JsonNumber[] {
    const keyed = numbers.map((number) => ({ number, key: sortKey(number) as string }));
    const sorted = keyed.sort((a, b) => (a.key < b.key ? -1 : 1)).map(({ number }) => number);
    return [...sorted.slice(0, 1), ...sorted.slice(-1)];
  }
}

/** Learns a column's types, range and values from its cells as they pass. */
export class ColumnTally {
  private readonly types: Record<ValueType, number> = {
    string: 0,
    integer: 0,
    number: 0,
    boolean: 0,
    array: 0,
    object: 0,
  };
  private readonly numbers = new Range();
  /** Undefined once a string has spelled no number. */
  private spelled: Range | undefined = new Range();
  private chars = 0;
  private example: string | undefined;
  /** Keyed by the value itself, or for a BLOB by its JSON after a mark. */
  private counts: Map<string | number, { count: number }> | undefined = new Map();
  private distinct: Set<string | number> | undefined;
  private atLeast = 0;

  constructor(private readonly allowance: Allowance) {}

  add(cells: Cell[]): void {
    // Neighbours are often equal, and comparing them costs less than hashing each.
    for (let start = 0, end = 1; start < cells.length; start = end++) {
      const cell = cells[start] as Cell;
      while (end < cells.length && cells[end] === cell) end++;
      if (cell !== null) this.addRun(cell, end - start);
    }
  }

  /** Counts objects whose members went to columns of their own. */
  addBranches(count: number): void {
    if (count === 0) return;
    this.types.object += count;
    this.stopCounting(1);
  }

  traits(): Traits {
    const { string, integer, number, boolean, array, object } = this.types;
    const numericText = string > 0 && this.spelled !== undefined;
    const ranges = numericText ? [this.numbers, this.spelled as Range] : [this.numbers];
    const magnitudes = ranges.flatMap(({ ends }) => ends.map((end) => Math.abs(Number(end))));
    return {
      numbers: integer + number > 0,
      strings: string > 0,
      booleans: boolean > 0,
      containers: array + object > 0,
      numericText,
      exact: ranges.some(({ exact }) => exact.length > 0),
      magnitude: Math.min(Number.MAX_VALUE, Math.max(0, ...magnitudes)),
    };
  }

  profile(name: string, rows: number): ColumnProfile {
    const { integer, number, ...others } = this.types;
    const merged = { ...others, [number > 0 ? "number" : "integer"]: integer + number };
    const types = (Object.entries(merged) as [ValueType, number][]).filter(([, count]) => count > 0);
    const filled = types.reduce((sum, [, count]) => sum + count, 0);
    const [min, max] = Range.ends([...this.numbers.ends, ...(this.spelled?.ends ?? [])]);
    const top = this.topValues();
    return {
      name,
      types: types.sort((a, b) => b[1] - a[1]).map(([type]) => type),
      numeric_text: this.traits().numericText,
      null_count: rows - filled,
      distinct_count: this.atLeast || (this.distinct ?? this.counts)?.size || 0,
      distinct_is_lower_bound: this.atLeast > 0,
      ...(min !== undefined && max !== undefined && { range: { min, max } }),
      ...(top && { top_values: top }),
      ...(this.example !== undefined && { example: this.example }),
      average_chars: Math.round(this.chars / Math.max(filled, 1)),
    };
  }

  private addRun(cell: NonNullable<Cell>, times: number): void {
    let key: string | number;
    if (typeof cell === "string") {
      this.addString(cell, times);
      key = cell.charCodeAt(0) === 0 ? `\0"${cell}` : cell;
    } else if (typeof cell === "number") {
      if (Number.isInteger(cell)) this.types.integer += times;
      else this.types.number += times;
      this.numbers.add(cell);
      this.chars += NUMBER_CHARS * times;
      key = cell;
    } else key = `\0${this.addJson(cell, times)}`;
    this.example ??= detached(String(cell).slice(0, SHORT_CHARS));
    if (this.atLeast === 0) this.count(key, times);
  }

  private addString(text: string, times: number): void {
    this.types.string += times;
    this.chars += text.length * times;
    if (!this.spelled) return;
    if (!spellsNumber(text)) this.spelled = undefined;
    else this.spelled.add(text.length <= SAFE_CHARS ? Number(text) : (asNumber(text) as JsonNumber));
  }

  private addJson(cell: Buffer, times: number): string {
    const json = cell.toString();
    this.chars += json.length * times;
    const type = JSON_TYPES[json[0] as string];
    const number = type ? undefined : (fromCell(cell) as JsonNumber);
    if (number !== undefined) this.numbers.add(number);
    this.types[type ?? (typeof number === "bigint" ? "integer" : "number")] += times;
    return json;
  }

  private count(key: string | number, times: number): void {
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
      if (cost > SHORT_CHARS && allowance.memory < 0) this.stopCounting(0);
      else if (counts.size > MAX_TOP_VALUES)
        [this.distinct, this.counts] = [new Set(counts.keys()), undefined];
    } else if (distinct) {
      const { size } = distinct;
      if (!distinct.has(key)) {
        distinct.add(kept(key));
        allowance.memory -= cost;
      }
      if (size > MANY_VALUES) allowance.work -= cost;
      if (allowance.memory < 0 || (size > MANY_VALUES && allowance.work < 0)) this.stopCounting(0);
    }
  }

  private stopCounting(unseen: number): void {
    this.atLeast ||= ((this.distinct ?? this.counts)?.size ?? 0) + unseen;
    this.counts = undefined;
    this.distinct = undefined;
  }

  private topValues(): ValueCount[] | undefined {
    const entries = [...(this.counts ?? [])];
    if (entries.length === 0 || entries.some(([key]) => String(key).length > SHORT_CHARS)) return undefined;
    const decode = (key: string | number): JsonValue => {
      if (typeof key === "number" || key[0] !== "\0") return key;
      return key[1] === '"' ? key.slice(2) : fromCell(Buffer.from(key.slice(1)));
    };
    return entries
      .sort((a, b) => b[1].count - a[1].count)
      .map(([key, { count }]) => ({ value: decode(key), count }));
  }
}
