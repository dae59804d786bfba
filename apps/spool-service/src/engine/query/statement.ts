import { textOrderNote } from "../../reading/reading-tally.js";
import type { Table } from "../store/open-result.js";
import type { Cell } from "../values/cell.js";
import { type Operand, operandOf, type Typed } from "./operand.js";

/** What the parts of one query share while its SQL is written: bound values, and notes for the caller. */
export class Statement {
  readonly notes: Set<string>;
  /** Whether it has used an array's elements so far, and so may run over more rows than there are records. */
  expands = false;
  private readonly values: Record<string, Cell> = {};
  private bound = 0;

  constructor(readonly table: Table) {
    this.notes = new Set(table.notesOn([]));
  }

  /** Callers' values enter SQL only through here. */
  bind(cell: Cell): string {
    const name = `p${this.bound++}`;
    this.values[name] = cell;
    return `@${name}`;
  }

  note(note: string | undefined): void {
    if (note !== undefined) this.notes.add(note);
  }

  /** Called for whatever the query sorts by, takes an extreme of, or compares by range. */
  orders({ name, traits }: Typed): void {
    if (traits.likeNumbers) this.notes.add(textOrderNote(name));
  }

  operand(name: string): Operand {
    const operand = operandOf(this.table, name);
    for (const note of operand.notes) this.notes.add(note);
    this.expands ||= operand.arrays.length > 0;
    return operand;
  }

  rows(sql: string): Cell[][] {
    return this.table.db.prepare<[object], Cell[]>(sql).raw().all(this.values);
  }

  numbers(sql: string): number[] {
    return this.table.db.prepare<[object], number>(sql).pluck().all(this.values);
  }

  count(from: string): number {
    return this.numbers(`SELECT count(*) FROM ${from}`)[0] as number;
  }
}
