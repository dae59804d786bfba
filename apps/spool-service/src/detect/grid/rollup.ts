// SQL's ROLLUP and CUBE give each subtotal as a row with some keys empty, such as `team,,33`, and in any order.
import { isFilled, type Row } from "./grid.js";
import { isClose, type Totals } from "./totals.js";

/** A table with more rows that have gaps, or with gaps in more places, only lacks values. That keeps ingests quick. */
const MAX_SUBTOTALS = 5000;
const MAX_FORMS = 16;

const isGap = (cell: string): boolean => cell === "NULL" || !isFilled(cell);

/** Which of the keys before a row's last numbers are filled, as in `10` for `team,,33`. Empty if all are. */
function formOf(row: Row): string {
  const end = row.findLastIndex((cell) => !isGap(cell));
  const keys = row.slice(0, row.findLastIndex((cell, at) => at <= end && !/^\W{0,2}\d/.test(cell)) + 1);
  return keys.length <= end && keys.some(isGap) ? keys.map((cell) => Number(!isGap(cell))).join("") : "";
}

const keyOf = (row: Row, form: string): string =>
  JSON.stringify(Array.from(form, (is, at) => is === "1" && row[at]));

/** Collects the rows that have the form of a subtotal, and tells at the end which of them are. */
export class Rollup<Entry extends { row: Row }> {
  private readonly groups = new Map<string, { entries: Entry[]; sums: number[]; terms: number }>();
  private readonly forms = new Set<string>();
  private isPossible = true;

  constructor(private readonly totals: Totals) {}

  add(entry: Entry): void {
    const form = this.isPossible ? formOf(entry.row) : "";
    if (!form) return;
    const key = keyOf(entry.row, form);
    const group = this.groups.get(key) ?? { entries: [], sums: [], terms: 0 };
    this.groups.set(key, group);
    // A subtotal may have one twin: the group whose key really is null.
    this.isPossible =
      group.entries.push(entry) <= 2 &&
      this.groups.size <= MAX_SUBTOTALS &&
      this.forms.add(form).size <= MAX_FORMS;
  }

  /** Nothing, unless most of these rows are the sums of the others with their keys: corpus/tables/csv-rollup. */
  finish(rows: () => Iterable<Row>): { sure: Entry[]; unsure: Entry[] } | undefined {
    const { groups, totals } = this;
    if (!this.isPossible || groups.size < 2) return undefined;
    for (const row of rows()) {
      for (const form of formOf(row) ? [] : this.forms) {
        const group = groups.get(keyOf(row, form));
        if (!group) continue;
        group.terms++;
        group.sums = totals.amountsOf(row, form.length).map((amount, at) => amount + (group.sums[at] ?? 0));
      }
    }
    const [sure, unsure]: [Entry[], Entry[]] = [[], []];
    let proofs = 0;
    for (const { entries, sums, terms } of groups.values()) {
      for (const entry of entries) {
        const amounts = totals.amountsOf(entry.row, formOf(entry.row).length);
        const addsUp = amounts.some((amount, at) => amount !== 0 && isClose(amount, sums[at] ?? 0));
        (addsUp ? sure : unsure).push(entry);
        if (addsUp && terms > 1) proofs++;
      }
    }
    return proofs > 1 && sure.length > unsure.length ? { sure, unsure } : undefined;
  }
}
