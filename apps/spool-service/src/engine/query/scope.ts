import type { Operand } from "./operand.js";
import type { Statement } from "./statement.js";

function sharedDepth(a: string[], b: string[]): number {
  const differs = a.findIndex((array, index) => array !== b[index]);
  return differs < 0 ? a.length : differs;
}

/** The rows that a SELECT runs over: the records, each joined with the elements of some arrays. */
export class Scope {
  readonly from: string;
  private readonly joined: Operand[] = [];

  constructor(statement: Statement, operands: Operand[]) {
    let from = `${statement.table.sqlName} t`;
    // With the deepest first, the others find their element already there.
    for (const operand of operands.toSorted((a, b) => b.arrays.length - a.arrays.length)) {
      if (!operand.derived || this.joined.some(({ derived }) => derived === operand.derived)) continue;
      const { key, depth } = this.anchor(operand);
      from += ` JOIN ${operand.derived} ON ${operand.derived}.k${depth} = ${key}`;
      this.joined.push(operand);
    }
    this.from = from;
  }

  /** Expressions that together give a row's place in the original order. */
  get position(): string[] {
    const elements = this.joined.filter(({ arrays }) => arrays.length > 0);
    return ["t.rowid", ...elements.map(({ derived }) => `${derived}.rowid`)];
  }

  /** Applies a condition on an operand: to this row's element where it has one, and else to any element. */
  test(operand: Operand, condition: string): string {
    if (!operand.derived || this.joined.includes(operand)) return condition;
    const { key, depth } = this.anchor(operand);
    return `+${key} IN (SELECT k${depth} FROM ${operand.derived} WHERE ${condition})`;
  }

  /** The innermost element, or else the record, that an operand has in common with this scope's rows. */
  private anchor({ arrays }: Operand): { key: string; depth: number } {
    let best = { key: "t.rowid", depth: 0 };
    for (const other of this.joined) {
      const depth = sharedDepth(arrays, other.arrays);
      if (depth > best.depth) best = { key: `${other.derived}.k${depth}`, depth };
    }
    return best;
  }
}
