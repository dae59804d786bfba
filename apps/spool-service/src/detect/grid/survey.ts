// Accounts for every row below the header: it is a record, the header again, a remark or a total.
import { FEW, HABIT } from "../thresholds.js";
import { type Column, hasMisfit, hasValue, isTyped, kindOf, oddCells, wordCount } from "./columns.js";
import { extentOf, filledCount, type Grid, isFilled, isSameRow, type Row } from "./grid.js";
import { Rollup } from "./rollup.js";
import { LOOKS_LIKE_TOTAL, Totals, type Verdict } from "./totals.js";

export interface Entry {
  /** Its index among the filled rows below the header. */
  index: number;
  row: Row;
  /** Absent for a record. */
  role?: "header" | "remark" | "total";
  /** Why a record may be wrong, in words that follow "_row 7: ". */
  doubt?: string;
  /** Set on a footer that is not surely one. */
  mayBeRecord?: boolean;
  /** Whether an empty row stands above it. */
  isApart: boolean;
  verdictIfLast?: Verdict;
}

export interface Layout extends Pick<Grid, "ragged" | "marked" | "separator"> {
  header: Row;
  /** How many cells a whole row has. Spreadsheets pad rows beyond the last column. */
  cells: number;
}

/** How a note begins: `# `, `(`, `---`, `12 rows` or `Source:`. */
const NOTE = /^(#\s|[([*©<…]|-{3}|={3}|\.{3}|\d+ (rows?|records?|results?)\b|(sources?|notes?):)/i;
/** "Updated: today", but also "Alien: Covenant". */
const REMARK = new RegExp(`${NOTE.source}|:(\\s|$)`, "i");
/** A cell of `...`, with which pandas fills the row that stands for those it leaves out. */
const ELLIPSIS = /^\s*(\.{2,}|[·…])?\s*$/;
/** A remark is longer than its column's cells by more than this: corpus/tables/aligned-with-wide-value. */
const SPARE_WORDS = 2;
/** More totals than this that fill every cell are a category: corpus/tables/csv-total-as-category. */
const MAX_FULL_TOTALS = 20;

const SHORT = "fewer cells than the header";
const LONG = "more cells than the header, so values may be in the wrong columns";
const NO_RECORD = "counted, but may be a remark, a header or the rest of the row above";

/** Takes a table's rows in order. Some rows can be judged only at the end, by how many are like them. */
export class Survey {
  private readonly totals: Totals;
  private readonly rollup: Rollup<Entry> | undefined;
  private readonly isTyped: boolean;
  private readonly valuesLookLikeRemarks: boolean;
  private readonly odd = new Set<Entry>();
  private readonly short: Entry[] = [];
  private readonly lone: Entry[] = [];
  /** Rows that are labelled like totals, or not at all, but do not add up. */
  private readonly likeTotals: Entry[] = [];
  private readonly addingUp: Entry[] = [];
  /** The last row that surely belongs to the table, and those after it. */
  private tail: Entry[] = [];
  private first: Entry | undefined;
  /** The first few records after the latest total, such as an average. */
  private afterTotal: Entry[] | undefined;
  private rowsWithGaps = 0;
  private isApart = false;
  rows = 0;

  constructor(
    private readonly columns: Column[],
    private readonly layout: Layout,
  ) {
    this.totals = new Totals(columns, layout.separator);
    const keys = columns[0]?.cells ?? [];
    this.rollup = new Set(keys).size < keys.length ? new Rollup(this.totals) : undefined;
    this.isTyped = columns.some(isTyped);
    this.valuesLookLikeRemarks = columns[0]?.cells.some((cell) => REMARK.test(cell)) ?? false;
  }

  get oddRows(): number {
    return this.odd.size;
  }

  add(row: Row): void {
    const { columns } = this;
    const filled = filledCount(row);
    const { isApart } = this;
    this.isApart = filled === 0;
    if (filled === 0) return;
    const entry: Entry = { index: this.rows++, row, doubt: row.doubt, isApart };
    const isSparse = filled <= Math.max(1, columns.length / 2);
    const holdsData = this.isTyped ? hasValue(row, columns) : !isSparse;
    // A row that has all its cells, and something in several, is believed.
    const mayBeRemark =
      filled === 1 || (!holdsData && (row.length !== columns.length || (isSparse && isApart)));
    if (filled > 1 && isSameRow(row, this.layout.header)) entry.role = "header";
    else if (row.isRemark || (mayBeRemark && this.beginsAsRemark(row))) entry.role = "remark";
    else this.addRecord(entry, filled, holdsData);

    if (entry.role || entry.doubt) this.odd.add(entry);
    if (holdsData && entry.role !== "remark") this.tail = [entry];
    else this.tail.push(entry);
  }

  /** The rows that are not plain records, in order. */
  finish(rows: () => Iterable<Row>): Entry[] {
    const { short, lone, addingUp, columns, first } = this;
    const leavesCellsOut = this.layout.ragged || short.length >= HABIT;
    if (!leavesCellsOut) this.doubt(short, SHORT);
    const isGappy =
      this.rowsWithGaps >= HABIT ||
      lone.length > this.rows * FEW ||
      (columns.length === 2 && lone.length >= HABIT);
    // Of two cells, one may well be empty: corpus/tables/tsv-one-empty-cell.
    const hasOneGap = ({ row, isApart }: Entry): boolean =>
      columns.length === 2 && row.length === 2 && !isApart && this.beginsAsRecord(row);
    const strays = lone.filter((entry) =>
      isGappy ? entry.row.length === 1 && !leavesCellsOut : !hasOneGap(entry),
    );
    this.doubt(strays, NO_RECORD);
    if (addingUp.length > 1) this.doubt(addingUp, LOOKS_LIKE_TOTAL);
    if (first && this.totals.beginWithTotal) this.doubt([first], LOOKS_LIKE_TOTAL);
    if (first && oddCells(first.row, columns) > 0 && !hasValue(first.row, columns))
      this.doubt([first], NO_RECORD);
    const rollup = this.rollup?.finish(rows);
    for (const entry of rollup?.sure ?? []) this.odd.add(Object.assign(entry, { role: "total" }));
    const unsure =
      rollup?.unsure ?? (this.afterTotal && this.afterTotal.length <= HABIT ? this.afterTotal : []);
    this.doubt(unsure, LOOKS_LIKE_TOTAL);
    this.judgeFooter();
    this.judgeLastRecord();
    if ([...this.odd].some(({ role }) => role === "total")) this.doubt(this.likeTotals, LOOKS_LIKE_TOTAL);
    this.judgeCategories();
    return [...this.odd].sort((a, b) => a.index - b.index);
  }

  /** Many totals that fill every cell are records. If none adds up, the word means something else. */
  private judgeCategories(): void {
    const full = [...this.odd].filter(
      ({ role, doubt, row }) =>
        (role === "total" || doubt === LOOKS_LIKE_TOTAL) &&
        filledCount(row) === this.columns.length &&
        !row.includes("NULL"),
    );
    if (full.length <= MAX_FULL_TOTALS) return;
    const addUp = full.some(({ role }) => role) || this.addingUp.length > 1;
    for (const entry of full) {
      entry.role = undefined;
      entry.doubt = addUp ? LOOKS_LIKE_TOTAL : undefined;
    }
  }

  private addRecord(entry: Entry, filled: number, holdsData: boolean): void {
    const { row } = entry;
    const { columns } = this;
    const width = columns.length;
    const verdict = this.totals.add(row);
    entry.verdictIfLast = this.totals.verdictIfLast;
    this.first ??= entry;
    if (holdsData && (filled < width || row.includes("NULL"))) this.rollup?.add(entry);
    if (verdict === "sure") this.afterTotal = [];
    else if (holdsData && this.afterTotal && this.afterTotal.length <= HABIT) this.afterTotal.push(entry);
    if (!verdict && entry.verdictIfLast === "likely") this.likeTotals.push(entry);
    if (verdict === "chance") this.addingUp.push(entry);
    if (verdict === "sure") entry.role = "total";
    else if (verdict === "likely") entry.doubt = LOOKS_LIKE_TOTAL;
    else if (row.length > width && (extentOf(row) > width || row.length > this.layout.cells))
      entry.doubt = LONG;
    else if (row.length < width && !this.layout.ragged && hasMisfit(row, columns)) entry.doubt = SHORT;
    else if (!holdsData && !isFilled(row[0]) && columns[0]?.isFull) entry.doubt = NO_RECORD;
    else if (!holdsData && (this.namesValues(entry) || row.every((cell) => ELLIPSIS.test(cell))))
      entry.doubt = NO_RECORD;
    else if (filled === 1 && !holdsData && width > 1) this.lone.push(entry);
    else if (filled < width) {
      this.rowsWithGaps++;
      if (row.length < width && this.short.length < HABIT) this.short.push(entry);
    }
  }

  /** Whether a row has words in columns of values, as a second header or a row of units has. */
  private namesValues({ row, isApart }: Entry): boolean {
    const named = this.columns.filter((column, index) => isTyped(column) && kindOf(row[index]) !== "missing");
    return named.length > (isApart ? 0 : 1);
  }

  /** Below the data, what follows a remark is a footer, unless it has the cells of a record. */
  private judgeFooter(): void {
    const { tail, columns } = this;
    const footerAt = tail.findIndex(({ role }) => role === "remark");
    const holdsPhrases = (columns[0] as Column).usualWords > 1;
    for (const entry of footerAt < 0 ? [] : tail.slice(footerAt)) {
      const { row } = entry;
      const isWhole = row.length === columns.length && !row.isRemark && !NOTE.test(row[0] as string);
      if (isWhole && filledCount(row) > 1) Object.assign(entry, { role: undefined, doubt: NO_RECORD });
      else entry.role ??= "remark";
      entry.mayBeRecord = isWhole && holdsPhrases && !tail[footerAt]?.isApart;
      this.odd.add(entry);
    }
  }

  private judgeLastRecord(): void {
    const last = this.tail.findLast(({ role }) => role !== "remark");
    if (!last || last.role) return;
    if (last.verdictIfLast === "sure") {
      last.role = "total";
      this.odd.add(last);
    } else if (last.verdictIfLast) this.doubt([last], LOOKS_LIKE_TOTAL);
    else if (!this.layout.marked && this.mayBeFooter(last)) this.doubt([last], NO_RECORD);
  }

  /** A sentence may have as many commas as a row, and even a number. A label such as `65+` is no sentence. */
  private mayBeFooter({ row, isApart }: Entry): boolean {
    const { columns } = this;
    const [first = ""] = row;
    const isSpaced = row.some((cell) => cell.startsWith(" "));
    if (hasValue(row, columns)) return wordCount(first) > 1 && hasMisfit(row, columns) && isSpaced;
    // One odd cell is told with its column: corpus/tables/csv-last-date-open.
    const isWhole = row.length === columns.length && !isSpaced && !isApart && this.beginsAsRecord(row);
    if (isWhole && oddCells(row, columns) <= 1) return false;
    return hasMisfit(row, columns) || (REMARK.test(first) && !this.valuesLookLikeRemarks);
  }

  private doubt(entries: Entry[], doubt: string): void {
    for (const entry of entries) {
      entry.doubt ??= doubt;
      this.odd.add(entry);
    }
  }

  /** Whether a row's first cell is filled, and at most a word longer than is usual in its column. */
  private beginsAsRecord(row: Row): boolean {
    const [first = ""] = row;
    const isShort = wordCount(first) <= (this.columns[0] as Column).usualWords + 1;
    return isFilled(first) && isShort && !this.beginsAsRemark(row);
  }

  /** Whether a row begins unlike any value of its first column. */
  private beginsAsRemark(row: Row): boolean {
    const column = this.columns[0] as Column;
    const cell = (row[0] ?? "").trim();
    if (REMARK.test(cell) && !this.valuesLookLikeRemarks) return true;
    if (isTyped(column)) return ![column.kind, "missing"].includes(kindOf(cell));
    return wordCount(cell) > column.usualWords + SPARE_WORDS;
  }
}
