import type { JsonNumber, Reading, ValueType } from "@spindl/contracts";
import { NumberRange } from "../../reading/exact-numbers.js";
import type { ColumnReading } from "../../reading/reading.js";
import { columnNote, ReadingTally } from "../../reading/reading-tally.js";
import { type Cell, fromCell } from "../cell.js";
import type { Learned, Traits } from "../store/format.js";
import { detached } from "./json-cursor.js";
import { type Allowance, jsonKey, stringKey, ValueCounts } from "./value-counts.js";

const EXAMPLE_CHARS = 200;
/** A guess, as printing every number would cost too much. */
const NUMBER_CHARS = 6;
const JSON_TYPES: Record<string, ValueType> = { "[": "array", "{": "object", t: "boolean", f: "boolean" };

/** What a caller is told of a reading. */
function toldReading(reading: ColumnReading, { decimals }: Traits): Reading {
  return {
    type: reading.type,
    ...(reading.type === "number" && decimals === 0 && { integers: true }),
    ...(reading.type === "number" && reading.unit && { unit: reading.unit }),
    ...(reading.missing.length > 0 && { missing: reading.missing }),
  };
}

/** Learns a column's types, reading, range and values from its cells as they pass. */
export class ColumnTally {
  private readonly types: Record<ValueType, number> = {
    string: 0,
    integer: 0,
    number: 0,
    boolean: 0,
    array: 0,
    object: 0,
  };
  private readonly numbers = new NumberRange();
  private readonly texts = new ReadingTally();
  private readonly values: ValueCounts;
  private chars = 0;
  private example: string | undefined;
  private hasGoodExample = false;

  constructor(allowance: Allowance) {
    this.values = new ValueCounts(allowance);
  }

  /** No further string can change how the column is read. */
  get isSurelyText(): boolean {
    return this.texts.settled;
  }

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
    this.values.stop(1);
  }

  finish(name: string, rows: number): Learned {
    const { string, integer, number, boolean, array, object } = this.types;
    const typed = { numbers: integer + number, booleans: boolean, others: array + object };
    const { reading, converted, nulls, range, period, doubts } = this.texts.verdict(name, typed);
    const numbers = period ? new NumberRange() : this.numbers.include(range ?? new NumberRange());
    const [min, max] = numbers.ends;
    const traits: Traits = {
      numbers: min !== undefined,
      strings: period !== undefined || string > converted + nulls,
      booleans: !period && (boolean > 0 || reading?.type === "boolean"),
      containers: !period && array + object > 0,
      exact: numbers.hasLong,
      magnitude: Math.min(Number.MAX_VALUE, Math.max(0, ...numbers.ends.map((end) => Math.abs(Number(end))))),
      decimals: numbers.decimals,
    };

    const counts = { string, boolean, array, object, [number > 0 ? "number" : "integer"]: integer + number };
    const types = (Object.entries(counts) as [ValueType, number][]).filter(([, count]) => count > 0);
    const filled = types.reduce((sum, [, count]) => sum + count, 0);
    const distinct = this.values.distinctCount(reading);
    const top = this.values.topValues(reading);
    const profile = {
      name,
      types: types.sort((a, b) => b[1] - a[1]).map(([type]) => type),
      numeric_text: reading?.type === "number" && converted > 0,
      ...(reading && { reading: toldReading(reading, traits) }),
      null_count: rows - filled + nulls,
      distinct_count: distinct.count,
      distinct_is_lower_bound: distinct.isLowerBound,
      ...(min !== undefined && max !== undefined && { range: { min, max } }),
      ...(period && { period }),
      ...(top && { top_values: top }),
      ...(this.example !== undefined && { example: this.example }),
      average_chars: Math.round(this.chars / Math.max(filled, 1)),
    };
    const notes = doubts.map((doubt) => columnNote(name, doubt));
    return { traits, ...(reading && { reading }), ...(notes.length > 0 && { doubts: notes }), profile };
  }

  private addRun(cell: NonNullable<Cell>, times: number): void {
    if (typeof cell === "string") {
      this.types.string += times;
      this.chars += cell.length * times;
      this.texts.add(cell, times);
      this.values.add(stringKey(cell), times);
    } else if (typeof cell === "number") {
      if (Number.isInteger(cell)) this.types.integer += times;
      else this.types.number += times;
      this.numbers.add(cell);
      this.chars += NUMBER_CHARS * times;
      this.values.add(cell, times);
    } else this.addJson(cell, times);
    if (!this.hasGoodExample) this.keepExample(String(cell));
  }

  private addJson(cell: Buffer, times: number): void {
    const json = cell.toString();
    this.chars += json.length * times;
    const type = JSON_TYPES[json[0] as string];
    const number = type ? undefined : (fromCell(cell) as JsonNumber);
    if (number !== undefined) this.numbers.add(number);
    this.types[type ?? (typeof number === "bigint" ? "integer" : "number")] += times;
    this.values.add(jsonKey(json), times);
  }

  /** An empty value shows nothing of what the column is like, so a later one replaces it. */
  private keepExample(text: string): void {
    this.hasGoodExample = text !== "" && text !== "[]" && text !== "{}";
    if (this.hasGoodExample || this.example === undefined)
      this.example = detached(text.slice(0, EXAMPLE_CHARS));
  }
}
