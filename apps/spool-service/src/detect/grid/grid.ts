/** The cells of one line. A reader that was unsure of them says why, in words that follow "_row 7: ". */
export interface Row extends Array<string> {
  doubt?: string;
  /** Set where the format shows that it is no record, as with a cell across the whole table. */
  isRemark?: boolean;
}

/** Rows of untyped cells, as a format's reader gives them: titles, empty rows and footers included. */
export interface Grid {
  shape: string;
  /** Called once for each pass, so that a large table is never whole in memory. */
  rows(): Iterable<Row>;
  /** What stands between two cells when a row is shown as prose. */
  separator: string;
  /** The format writes its own numbers with a point, whatever mark its texts have. */
  decimalMark?: ".";
  /** Whether the format always leaves out a row's last empty cells. */
  ragged?: boolean;
  /** Whether bars or tags mark its rows, so that no sentence can pass for one. */
  marked?: boolean;
}

const SAMPLE_ROWS = 200;

export function sampleOf<Item>(rows: Iterable<Item>): Item[] {
  const sample: Item[] = [];
  for (const row of rows) if (sample.push(row) >= SAMPLE_ROWS) break;
  return sample;
}

export const isFilled = (cell: string | undefined): boolean => cell !== undefined && cell.trim() !== "";

export function filledCount(row: Row): number {
  let count = 0;
  for (const cell of row) if (isFilled(cell)) count++;
  return count;
}

/** The number of cells up to the last filled one. */
export const extentOf = (row: Row): number => row.findLastIndex(isFilled) + 1;

export const isSameRow = (a: Row, b: Row): boolean =>
  a[0] === b[0] &&
  a.length >= extentOf(b) &&
  a.every((cell, index) => cell.trim() === (b[index] ?? "").trim());

/** The share of the items for which something holds. */
export const shareOf = <Item>(items: Item[], holds: (item: Item) => boolean): number =>
  items.length === 0 ? 0 : items.filter(holds).length / items.length;

export const quantile = (numbers: number[], share: number): number =>
  numbers.toSorted((a, b) => a - b)[Math.floor((numbers.length - 1) * share)] ?? 0;
