// Reports sum themselves up. A total that counts as a record doubles every sum.
import { NumberTally, tableMark } from "../../reading/number-tally.js";
import { type DecimalMark, numberJson, splitNumber } from "../../reading/numbers.js";
import type { Doubt } from "../detection.js";
import { rowDoubt } from "../search.js";
import { type Column, type Kind, kindOf } from "./columns.js";
import { isFilled, type Row } from "./grid.js";

/** `sure`: labelled or set apart, and it adds up. `chance`: it only adds up. `likely`: anything between. */
export type Verdict = "sure" | "likely" | "chance";

const TOTAL =
  "(grand |sub[ -]?)?tota(ls?|al|le|ux)|sous-total|(gesamt|zwischen)?summe|(ins)?gesamt|итого|всего|[合总總小][计計]|합계";
/** A cell that is only a total's label, such as `Total`, `**Total:**` or `Total (net)`. */
const LABEL = new RegExp(`^[\\s*_]*(${TOTAL})( \\(.*\\))?[\\s*_:]*$`, "i");
/** "North total" and "Average price", but also "Total Eclipse". */
const HINT = new RegExp(`(^|[\\s*_(])(${TOTAL}|sum|suma|overall|average|mean)($|[\\s*_:)])`, "i");
const MAX_LABEL_CHARS = 60; // Set by corpus/tables/csv-total-in-third-cell.
const LABEL_CELLS = 3; // A label stands in one of the first: corpus/tables/csv-total-in-third-cell.
const OUTSIZE = 2; // A title's number is at most so many times the largest: corpus/tables/csv-film-titles.
/** With fewer terms than this, a number can be their sum by accident: corpus/tables/csv-sum-by-chance. */
const MANY_TERMS = 5;
/** So can a smaller whole number: corpus/tables/csv-last-row-adds-up and corpus/tables/csv-total-with-date. */
const LEAST_TELLING_SUM = 1000;

interface Sum {
  value: number;
  terms: number;
}

/** The running sums of one column. */
interface Tally {
  index: number;
  mark: DecimalMark;
  /** Of every row that is no sure total. */
  all: Sum;
  /** Of the rows that raised no suspicion. */
  plain: Sum;
  /** Of the rows since the last total. */
  group: Sum;
  first?: number;
  largest: number;
  hasNegative?: boolean;
}

function amountOf(cell: string | undefined, mark: DecimalMark): number {
  if (!cell) return 0;
  const plain = mark === "." ? Number(cell) : Number.NaN;
  if (Number.isFinite(plain)) return plain;
  // Markdown sets totals in bold.
  const parts = splitNumber(cell.replaceAll("*", ""));
  const amount = Number(parts && numberJson(parts, mark));
  return Number.isFinite(amount) ? amount : 0;
}

export const isClose = (a: number, b: number): boolean => Math.abs(a - b) <= Math.abs(b) * 1e-11;

/** Whether a label goes on like a title, as "Total Eclipse" does. Only its numbers can then make its row a total. */
const isTitle = (label: string): boolean => /\p{Lu}\p{Ll}/u.test(label.split(HINT).at(-1) ?? "");

const isTelling = (sum: number): boolean => !Number.isInteger(sum) || Math.abs(sum) >= LEAST_TELLING_SUM;

const noSum = (): Sum => ({ value: 0, terms: 0 });

function addTo(sum: Sum, amount: number): void {
  sum.value += amount;
  if (amount !== 0) sum.terms++;
}

export const LOOKS_LIKE_TOTAL = "counted, but looks like a total; filter it out of sums";

/** For records that are not a grid's rows: a doubt if the last alone has a value such as "Total". */
export function lastTotalDoubts(count: number, valuesAt: (index: number) => string[]): Doubt[] {
  const isLabelled = (index: number): boolean =>
    valuesAt(index).some((value) => value.length <= MAX_LABEL_CHARS && LABEL.test(value));
  if (count <= MANY_TERMS || !isLabelled(count - 1)) return [];
  const above = Array.from({ length: MANY_TERMS }, (_, step) => count - 2 - step);
  return above.some(isLabelled) ? [] : [rowDoubt([count], LOOKS_LIKE_TOTAL)];
}

/** Follows a table's records in order, and tells which of them are totals. */
export class Totals {
  private readonly tallies: Tally[];
  private readonly amounts: number[] = [];
  private above: Row = [];
  /** The verdict on the latest row, should it turn out to be the last. */
  verdictIfLast: Verdict | undefined;

  constructor(
    private readonly columns: Column[],
    separator: string,
  ) {
    const samples = columns.map(({ cells }) => new NumberTally(cells));
    const usual = tableMark(samples, separator);
    this.tallies = columns.flatMap(({ kind }, index): Tally | [] => {
      const mark = samples[index]?.markOr(usual) ?? usual;
      return kind === "number"
        ? { index, mark, all: noSum(), plain: noSum(), group: noSum(), largest: 0 }
        : [];
    });
  }

  /** Whether the first record is the sum of all the others. */
  get beginWithTotal(): boolean {
    return this.tallies.some(({ first, largest, all, hasNegative }) => {
      if (first !== largest || !isClose(2 * first, all.value)) return false;
      // A large sum needs one term fewer: corpus/tables/csv-whole-above-four-parts.
      if (first >= LEAST_TELLING_SUM) return all.terms >= MANY_TERMS;
      // Small numbers of both signs add up by chance: corpus/tables/csv-signed-changes.
      return all.terms > MANY_TERMS && !hasNegative;
    });
  }

  /** A row's numbers, from some column on. */
  amountsOf(row: Row, from: number): number[] {
    return this.tallies
      .filter(({ index }) => index >= from)
      .map(({ index, mark }) => amountOf(row[index], mark));
  }

  add(row: Row): Verdict | undefined {
    const { tallies, amounts } = this;
    // The most terms that one of the row's numbers is the sum of.
    let terms = 0;
    // The largest of its numbers that is such a sum, and more than any term.
    let largestSum = 0;
    let exceedsAll = false;
    // How many of its numbers are sums, and which tally has the last.
    let sums = 0;
    let sumAt = 0;
    for (let at = 0; at < tallies.length; at++) {
      const { index, mark, all, plain, group, largest } = tallies[at] as Tally;
      const amount = amountOf(row[index], mark);
      amounts[at] = amount;
      if (amount === 0) continue;
      exceedsAll ||= plain.terms > 1 && Math.abs(amount) > OUTSIZE * largest;
      const sum = isClose(amount, plain.value) ? plain : isClose(amount, all.value) ? all : group;
      if (!isClose(amount, sum.value)) continue;
      terms = Math.max(terms, sum.terms);
      sums++;
      sumAt = at;
      if (Math.abs(amount) > largest) largestSum = Math.max(largestSum, Math.abs(amount));
    }
    const isNamesake = sums === 1 && this.isNamesake(row, sumAt);
    // It stays a record. As the last, it may still be a total: corpus/tables/csv-total-with-year.
    if (isNamesake) this.verdictIfLast = "likely";
    const verdict = isNamesake ? undefined : this.judge(row, terms, largestSum, exceedsAll);
    this.above = row;
    for (let at = 0; at < tallies.length; at++) {
      const tally = tallies[at] as Tally;
      const amount = amounts[at] as number;
      tally.first ??= amount;
      if (amount < 0) tally.hasNegative = true;
      if (verdict !== "sure") addTo(tally.all, amount);
      if (verdict) tally.group = noSum();
      else {
        addTo(tally.plain, amount);
        addTo(tally.group, amount);
        tally.largest = Math.max(tally.largest, Math.abs(amount));
      }
    }
    return verdict;
  }

  /**
   * Whether a full row is named like "Total Wine", has a value of its own, and its one sum is small:
   * corpus/tables/csv-payee-named-total. A total may repeat the row above, say "All", or give a mean or a rate.
   */
  private isNamesake(row: Row, sumAt: number): boolean {
    const nameAt = row.findIndex((cell) => HINT.test(cell) && !LABEL.test(cell) && isTitle(cell));
    if (nameAt < 0 || isTelling(this.amounts[sumAt] as number)) return false;
    const isOwn = (cell: string, index: number): boolean => {
      if (index === nameAt || index === this.tallies[sumAt]?.index || cell === this.above[index])
        return false;
      const kind = kindOf(cell);
      if (kind === "number") return Number.isInteger(Number(cell));
      return kind !== "missing" && !HINT.test(cell) && !/^\s*all\b/i.test(cell);
    };
    return this.columns.every(({ isFull }, index) => !isFull || isFilled(row[index])) && row.some(isOwn);
  }

  /** A row with an id or a date of its own stays a record, whatever its numbers equal. */
  private hasOwnKey(row: Row): boolean {
    const [first] = this.tallies;
    const hasId = first?.index === 0 && !isClose(this.amounts[0] as number, first.all.value);
    const isOfKind = (kind: Kind, index: number): boolean => kindOf(row[index]) === kind;
    return (
      (hasId && isOfKind("number", 0)) ||
      this.columns.some(({ kind }, at) => kind === "date" && isOfKind(kind, at))
    );
  }

  private judge(row: Row, terms: number, largestSum: number, exceedsAll: boolean): Verdict | undefined {
    const { columns } = this;
    let label = "";
    let hasGap = false;
    let hasText = false;
    for (let index = 0; index < columns.length; index++) {
      const { kind, isFull } = columns[index] as Column;
      const cell = row[index] ?? "";
      if (!isFilled(cell)) hasGap ||= isFull && (kind !== "number" || index === 0);
      // A label stands in the first cells, also where they usually hold numbers.
      else if (!hasText || index < LABEL_CELLS) {
        if (cell.length <= MAX_LABEL_CHARS && HINT.test(cell)) label = cell;
        hasText ||= kind !== "number" || index === 0;
      }
    }
    if (label && terms < 2 && !exceedsAll && isTitle(label)) label = "";
    const isSum = largestSum > 0 && terms >= MANY_TERMS;
    const isKeyed = isSum && !hasGap && !label && this.hasOwnKey(row);
    const addsUp = isSum && (!isKeyed || isTelling(largestSum));
    const isBare = hasGap && !hasText;
    this.verdictIfLast = addsUp && !isKeyed ? "sure" : addsUp || label || isBare ? "likely" : undefined;
    if (label && terms > 0 && (hasGap || terms > 1 || LABEL.test(label))) return "sure";
    if (hasGap && (addsUp || (isBare && terms > 1))) return isBare ? "sure" : "likely";
    if (label && (LABEL.test(label) || (hasGap && !columns.some(({ cells }) => cells.length === 0))))
      return "likely";
    return addsUp ? "chance" : undefined;
  }
}
