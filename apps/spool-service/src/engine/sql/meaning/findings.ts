import type { StoredColumn } from "../../store/format.js";
import type { Typed } from "./typed.js";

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
  /** In `lower` or `upper`. */
  isCased?: boolean;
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
  /** It may compare a text with a number, as in `zip = 10001`, which SQLite does well only if it knows their types. */
  needsAffinity = false;
  /** It has a `lower` or `upper` of something other than a column of text. */
  casesComputedText = false;

  /** The values that are watched only for being NULL where other databases have a value or fail, each with its plain SQL. */
  readonly #nullOnlyHere = new Map<string, string>();

  /** `told` are the notes that an earlier run has found. No row needs to be tested for them again. */
  constructor(private readonly told: readonly string[] = []) {}

  useOf(column: StoredColumn | undefined): ColumnUse {
    const use = (column && this.uses.get(column)) ?? { texts: [] };
    if (column) this.uses.set(column, use);
    return use;
  }

  /** `lower` or `upper` of a value. */
  cased(name: string, value: Typed): string {
    if (value.column && value.kind === "text") this.useOf(value.column).isCased = true;
    else this.casesComputedText = true;
    return `${name}(${value.sql})`;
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
    // This CASE costs nothing. It hides the value from the planner as the watch did, so the rows keep their order.
    if (this.told.includes(note)) return `CASE WHEN 0 THEN NULL ELSE ${sql} END`;
    return `coalesce(${this.watch(condition, note)}, ${sql})`;
  }

  /** The same truth value, with a watch on the rows where it is true. */
  watchedIfTrue(sql: string, condition: string, note: string): string {
    if (this.told.includes(note)) return this.watched(sql, condition, note);
    return `CASE ${sql} WHEN 0 THEN 0 WHEN 1 THEN ${this.watched("1", condition, note)} END`;
  }

  /** The same value, with a watch on the rows where it is NULL. */
  watchedIfNull(sql: string, condition: string, note: string): string {
    return `coalesce(${sql}, ${this.watch(condition, note)})`;
  }

  /** As `watchedIfNull`, for a NULL where other databases fail, or have a value such as `''`. */
  watchedIfNullOnlyHere(sql: string, condition: string, note: string): string {
    const watched = this.watchedIfNull(sql, condition, note);
    this.#nullOnlyHere.set(watched, sql);
    return watched;
  }

  /** The value without that watch, for an expression that expects NULL or treats it as it does `''`. */
  readonly expectingNull = (value: Typed): Typed => ({
    ...value,
    sql: this.#nullOnlyHere.get(value.sql) ?? value.sql,
  });
}
