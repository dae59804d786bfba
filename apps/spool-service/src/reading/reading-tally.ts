// The one place that decides what a column's values mean, whatever the format that they came in.
import type { NumberRange } from "./exact-numbers.js";
import { isMissingMarker } from "./missing.js";
import { NumberTally } from "./number-tally.js";
import type { DecimalMark } from "./numbers.js";
import { type ColumnReading, parseBoolean } from "./reading.js";
import { TimeTally } from "./time-tally.js";

const MAX_MISSING_SPELLINGS = 20;
/** After this many texts that are nothing else, a column is text if they are most of it. That keeps ingests quick. */
const ENOUGH_TEXTS = 500;
const EXAMPLE_CHARS = 40;
/** `00M` or `0A3`. No amount is written so, and a sorted column of codes begins with these. */
const PADDED_CODE = /^0(\d+[A-Z]|[A-Z]\w)/;
const SAMPLED_TEXTS = 200;
/** `9:58`, `3.10`, `~12 (est.)`, `5-9`, `Jan 5` or `Sep-23`, but no hash such as `3fa9b21`. */
const LIKE_NUMBER =
  /^(?=.{1,24}$)(?:[^\p{L}\d]{0,3}|(?:Jan|Feb|Ma[ry]|Apr|Ju[nl]|Aug|Sep|Oct|Nov|Dec)(?: +|-))\d+(?![a-f]*\d)/iu;
/** In `12/2023` the year is part of the form, as only months of one year order as text does. */
const MONTH_AND_YEAR = /^(0[1-9]|1[0-2])[-/.](19|20)\d\d$/;

/** How many of a column's values have each JSON type other than string. */
export interface TypedCounts {
  numbers: number;
  booleans: number;
  others: number;
}

export interface Verdict {
  reading?: ColumnReading;
  /** How many texts are read as a value of another type. */
  converted: number;
  /** How many values are read as null. */
  nulls: number;
  /** Over the numbers that texts spell. */
  range?: NumberRange;
  period?: { min: string; max: string };
  /** Clauses that follow the column's name in a note. */
  doubts: string[];
  /** The doubts that a format with no types of its own must keep, as its cells become JSON numbers. */
  guesses?: string[];
}

const AS_SENT: Verdict = { converted: 0, nulls: 0, doubts: [] };

export class ReadingTally {
  /** The column is surely text, so nothing more need be added. */
  settled = false;
  readonly numbers = new NumberTally();
  private readonly times = new TimeTally();
  private readonly missing = new Map<string, number>();
  private texts = 0;
  private booleans = 0;
  private seen = 0;
  private strays = 0;
  private stray: string | undefined;
  /** Of some of the texts: when the next is due, how many there are, how many are like numbers, and in which forms. */
  private readonly sample = { next: 0, size: 0, alike: 0, hasCodes: false, forms: new Set<string>() };

  add(text: string, times = 1): void {
    if (this.settled) return;
    this.texts += times;
    if (++this.seen > this.sample.next) this.addToSample(text);
    if (this.times.addAlike(text, times)) return;
    if (/\d/.test(text) && (this.numbers.add(text, times) || this.times.add(text, times))) return;
    if (isMissingMarker(text) && (this.missing.has(text) || this.missing.size < MAX_MISSING_SPELLINGS)) {
      this.missing.set(text, (this.missing.get(text) ?? 0) + times);
    } else if (parseBoolean(text) !== undefined) this.booleans += times;
    else {
      this.stray ??= text;
      this.settled = ++this.strays >= ENOUGH_TEXTS && this.strays > 0.8 * this.seen;
    }
  }

  /** Whether most texts begin as numbers do, and differ in form, so that their order as text is not theirs. */
  get isLikeNumbers(): boolean {
    const { size, alike, hasCodes, forms } = this.sample;
    // Among times of one form, a word such as DNF would be the greatest.
    const hasWordAmongClocks = alike < size && [...forms].some((form) => form.includes("0:00"));
    return !hasCodes && alike > size / 2 && (forms.size > 1 || hasWordAmongClocks);
  }

  private addToSample(text: string): void {
    const { sample } = this;
    if (isMissingMarker(text)) return;
    // Each later text is less likely to be taken, so that a sorted column shows more than its beginning.
    sample.next = Math.floor((++sample.size) ** 3 / SAMPLED_TEXTS ** 2);
    sample.hasCodes ||= PADDED_CODE.test(text);
    if (!LIKE_NUMBER.test(text)) return;
    sample.alike++;
    sample.forms.add(MONTH_AND_YEAR.test(text) ? text.slice(2) : text.replace(/\d/g, "0"));
  }

  /** A column is read as what more than half of its values are, missing ones aside. */
  verdict(name: string, typed: TypedCounts, preferredMark: DecimalMark = "."): Verdict {
    if (this.settled || this.texts === 0) return AS_SENT;
    const missing = [...this.missing.keys()];
    const nulls = [...this.missing.values()].reduce((sum, count) => sum + count, 0);
    const total = this.texts - nulls + typed.numbers + typed.booleans + typed.others;
    const strays = (count: number, kind: string, stray = this.stray): string[] => {
      if (count === total) return [];
      const example = stray ? `, such as ${JSON.stringify(stray.slice(0, EXAMPLE_CHARS))}` : "";
      const values =
        total - count === 1
          ? `1 value that is not a ${kind}`
          : `${total - count} values that are not ${kind}s`;
      return [`has ${values} like the others${example}; such values stay as they are`];
    };

    if (total > 0 && this.booleans + typed.booleans === total) {
      return {
        reading: { type: "boolean", missing, verbatim: false },
        converted: this.booleans,
        nulls,
        doubts: [],
      };
    }

    const time = this.times.verdict();
    if (time && time.count > total / 2) {
      const reading = { ...time.reading, missing, verbatim: time.reading.verbatim && time.count === total };
      const doubts = [...time.doubts, ...strays(time.count, "date")];
      return {
        reading,
        converted: time.count,
        nulls,
        period: time.period,
        doubts,
      };
    }

    const number = this.numbers.verdict(name, typed.numbers, preferredMark);
    if (!number || number.count + typed.numbers <= total / 2) return AS_SENT;
    const { count, mark, unit, scale, range, mixedUnits, guesses } = number;
    if (mixedUnits) {
      const units = mixedUnits.slice(0, 5).join(", ");
      return {
        ...AS_SENT,
        doubts: [`has amounts in different units (${units}), so it compares and sorts as text`],
      };
    }
    const doubts = strays(count + typed.numbers, "number", this.stray ?? this.numbers.misfits[mark]);
    const verbatim = number.verbatim && count + typed.numbers === total;
    const reading =
      count + nulls > 0
        ? ({ type: "number", mark, unit, ...(scale && { scale }), missing, verbatim } as const)
        : undefined;
    return {
      reading,
      converted: count,
      nulls,
      range,
      guesses,
      doubts: [...guesses, ...doubts],
    };
  }
}

/** For an answer that orders a column with the trait `likeNumbers`, or compares it by range. */
export const textOrderNote = (name: string): string =>
  columnNote(name, "is text, so it orders by its characters: 9 comes after 10");

/** The note that tells a doubt about a column. */
export const columnNote = (name: string, doubt: string): string =>
  `Column ${JSON.stringify(name.length > 100 ? `${name.slice(0, 100)}…` : name)} ${doubt}.`;
