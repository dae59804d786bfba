import type { JsonNumber, Reading, ValueType } from "@spindl/contracts";
import { NumberRange } from "../../reading/exact-numbers.js";
import type { ColumnReading } from "../../reading/reading.js";
import { columnNote, ReadingTally } from "../../reading/reading-tally.js";
import type { Learned, Traits } from "../store/format.js";
import { type Cell, fromCell } from "../values/cell.js";
import { CellBytes, CellList, JSON_TEXT, NUMBER, TEXT } from "./cell-list.js";
import { fingerprintOf, fingerprintOfNumber } from "./fingerprints.js";
import { type Allowance, ValueCounts } from "./value-counts.js";

const EXAMPLE_CHARS = 200;
/** A guess, as printing every number would cost too much. */
const NUMBER_CHARS = 6;
/** By the first byte of their JSON. */
const JSON_TYPES: Record<number, ValueType> = { 91: "array", 123: "object", 116: "boolean", 102: "boolean" };
const NO_BYTES = Buffer.alloc(0);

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

  /** With `asSent`, its strings get no reading. */
  constructor(allowance: Allowance, asSent = false) {
    this.texts.settled = asSent;
    this.values = new ValueCounts(allowance);
  }

  /** No further string can change how the column is read. */
  get isSurelyText(): boolean {
    return this.texts.settled;
  }

  add({ length, kinds, values, ends }: CellList, bytes: CellBytes): void {
    for (let index = 0; index < length; index++) {
      const kind = kinds[index] as number;
      if (kind === NUMBER) this.addNumber(values[index] as number);
      else this.addBytes(kind, values[index] as number, ends[index] as number, bytes);
    }
  }

  /** For cells that do not come from a batch of records. */
  addCells(cells: Cell[]): void {
    const [list, bytes] = [new CellList(), new CellBytes()];
    bytes.begin(NO_BYTES);
    for (const cell of cells) list.addCell(0, cell, bytes);
    this.add(list, bytes);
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
    const numbers = this.numbers.include(range ?? new NumberRange());
    const [min, max] = numbers.ends;
    const filled = string + typed.numbers + typed.booleans + typed.others;
    const traits: Traits = {
      numbers: min !== undefined,
      strings: period !== undefined || string > converted + nulls,
      booleans: boolean > 0 || reading?.type === "boolean",
      containers: array + object > 0,
      ...(period && filled > converted + nulls && { strays: true }),
      ...(!reading && string > typed.numbers && this.texts.isLikeNumbers && { likeNumbers: true }),
      exact: numbers.hasLong,
      magnitude: Math.min(Number.MAX_VALUE, Math.max(0, ...numbers.ends.map((end) => Math.abs(Number(end))))),
      decimals: numbers.decimals,
    };

    const counts = { string, boolean, array, object, [number > 0 ? "number" : "integer"]: integer + number };
    const types = (Object.entries(counts) as [ValueType, number][]).filter(([, count]) => count > 0);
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
      ...(!period && min !== undefined && max !== undefined && { range: { min, max } }),
      ...(period && { period }),
      ...(top && { top_values: top }),
      ...(this.example !== undefined && { example: this.example }),
      average_chars: Math.round(this.chars / Math.max(filled, 1)),
    };
    const notes = doubts.map((doubt) => columnNote(name, doubt));
    return { traits, ...(reading && { reading }), ...(notes.length > 0 && { doubts: notes }), profile };
  }

  private addNumber(number: number): void {
    if (Number.isInteger(number)) this.types.integer++;
    else this.types.number++;
    this.numbers.add(number);
    this.chars += NUMBER_CHARS;
    const entry = this.values.isCounting ? this.values.add(fingerprintOfNumber(number), 0) : undefined;
    if (entry) entry.value = number;
    if (!this.hasGoodExample) this.keepExample(String(number));
  }

  private addBytes(kind: number, start: number, end: number, bytes: CellBytes): void {
    const isJson = kind === JSON_TEXT;
    this.chars += end - start;
    if (isJson) this.addJson(start, end, bytes);
    else {
      this.types.string++;
      if (!this.texts.settled) this.texts.add(bytes.text(kind, start, end));
    }
    if (this.values.isCounting) {
      const entry = this.values.add(
        fingerprintOf(bytes.view, start, end, isJson ? JSON_TEXT : TEXT),
        end - start,
      );
      if (entry)
        entry.value = isJson ? fromCell(bytes.bytes.subarray(start, end)) : bytes.text(TEXT, start, end);
    }
    // A character has at most four bytes.
    if (!this.hasGoodExample)
      this.keepExample(bytes.text(TEXT, start, Math.min(end, start + 4 * EXAMPLE_CHARS)));
  }

  private addJson(start: number, end: number, { bytes }: CellBytes): void {
    const type = JSON_TYPES[bytes[start] as number];
    const number = type ? undefined : (fromCell(bytes.subarray(start, end)) as JsonNumber);
    if (number !== undefined) this.numbers.add(number);
    this.types[type ?? (typeof number === "bigint" ? "integer" : "number")]++;
  }

  /** An empty value shows nothing of what the column is like, so a later one replaces it. */
  private keepExample(text: string): void {
    this.hasGoodExample = text !== "" && text !== "[]" && text !== "{}";
    if (this.hasGoodExample || this.example === undefined) this.example = text.slice(0, EXAMPLE_CHARS);
  }
}
