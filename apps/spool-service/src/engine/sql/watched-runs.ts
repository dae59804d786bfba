// Runs a statement, and gathers the notes that its watches give. A watch tests each row, which can double the time of
// a plain scan. So a run that finds a note early begins again without that watch.
import type { Database, Statement } from "better-sqlite3";
import { prepareChecked } from "./check-select.js";
import { NOTED } from "./meaning/findings.js";
import type { Understood } from "./understand.js";

/** About a quarter of the quickest scan. A run that is no further loses little by beginning again. */
const EARLY_MS_PER_RECORD = 1e-5;

class BeginAgain extends Error {}

export class WatchedRuns {
  /** What runs next. */
  #current: Pick<Understood, "sql" | "findings">;
  #earlyUntil = 0;

  /** It adds to `notes`. With 0 `records`, no run begins again. */
  constructor(
    private readonly db: Database,
    private readonly understood: Understood,
    private readonly notes: string[],
    private readonly records: number,
  ) {
    this.#current = understood;
    db.function(NOTED, { deterministic: true }, (index) => this.#note(index as number));
  }

  /** Whether a row may still add a note. */
  get isWatching(): boolean {
    return this.understood.findings?.watches.some((note) => !this.notes.includes(note)) ?? false;
  }

  /** `around` gives the SQL that runs. `use` may be called again, so it must change nothing. */
  run<Row, Value>(around: (sql: string) => string, use: (statement: Statement<[], Row>) => Value): Value {
    for (;;) {
      this.#current = this.#lightest();
      const statement = prepareChecked<Row>(this.db, around(this.#current.sql));
      this.#earlyUntil = performance.now() + this.records * EARLY_MS_PER_RECORD;
      try {
        return use(statement);
      } catch (error) {
        if (!(error instanceof BeginAgain)) throw error;
      } finally {
        this.#earlyUntil = 0;
      }
    }
  }

  #lightest(): Pick<Understood, "sql" | "findings"> {
    const { findings, retranslate } = this.understood;
    const told = findings?.watches.filter((note) => this.notes.includes(note)) ?? [];
    return retranslate && told.length > 0 ? retranslate(told) : this.understood;
  }

  #note(index: number): null {
    const note = this.#current.findings?.watches[index];
    if (!note || this.notes.includes(note)) return null;
    this.notes.push(note);
    if (performance.now() < this.#earlyUntil && this.#lightest().sql !== this.#current.sql)
      throw new BeginAgain();
    return null;
  }
}
