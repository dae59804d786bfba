import type { StoredColumn } from "../../store/format.js";

/** The SQL function by which a running statement says that a note applies. It takes the note's index. */
export const NOTED = "noted";

/** A watch repeats its operands, so nested ones would double a statement at each level. */
const MAX_WATCHED_CHARS = 4000;

export interface ColumnUse {
  /** Sorted by. */
  isSorted?: boolean;
  /** In a range, `min` or `max`. */
  isRanged?: boolean;
  /** Compared with something that varies, as in a join. */
  isMatched?: boolean;
  /** The strings that it is tested to equal. */
  texts: string[];
}

/** What a translation learns beside its SQL. */
export class Findings {
  /** These hold whatever the rows are. */
  readonly notes = new Set<string>();
  /** These hold once the statement calls {@link NOTED} with their index. */
  readonly watches: string[] = [];
  readonly uses = new Map<StoredColumn, ColumnUse>();

  useOf(column: StoredColumn | undefined): ColumnUse {
    const use = (column && this.uses.get(column)) ?? { texts: [] };
    if (column) this.uses.set(column, use);
    return use;
  }

  /** SQL that is always NULL, and adds the note if it meets a row for which the condition holds. */
  watch(condition: string, note: string): string {
    if (condition.length > MAX_WATCHED_CHARS) return "NULL";
    if (!this.watches.includes(note)) this.watches.push(note);
    // As its argument is constant, SQLite calls the function only for the first such row.
    return `CASE WHEN ${condition} THEN ${NOTED}(${this.watches.indexOf(note)}) END`;
  }

  /** The same value, with a watch on each row. */
  watched(sql: string, condition: string, note: string): string {
    return `coalesce(${this.watch(condition, note)}, ${sql})`;
  }

  /** The same value, with a watch on the rows where it is NULL. */
  watchedIfNull(sql: string, condition: string, note: string): string {
    return `coalesce(${sql}, ${this.watch(condition, note)})`;
  }
}
