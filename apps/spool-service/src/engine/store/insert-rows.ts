import type { Database, Statement } from "better-sqlite3";
import type { Cell } from "../values/cell.js";

const MAX_ROWS = 64;
const MAX_PARAMETERS = 2048;

/** Gathers rows, as many to a statement take half the time. `finish` inserts the last of them. */
export function rowInserter(
  db: Database,
  table: string,
  width: number,
): { add(row: Cell[]): void; finish(): void } {
  const tuple = `(${Array(width).fill("?").join(",")})`;
  const prepare = (rows: number): Statement =>
    db.prepare(`INSERT INTO ${table} VALUES ${Array(rows).fill(tuple).join(",")}`);
  const rows = Math.max(1, Math.min(MAX_ROWS, Math.floor(MAX_PARAMETERS / width)));
  const full = prepare(rows);
  const cells: Cell[] = [];
  return {
    add(row) {
      if (cells.push(...row) === rows * width) full.run(...cells.splice(0));
    },
    finish() {
      if (cells.length > 0) prepare(cells.length / width).run(...cells.splice(0));
    },
  };
}
