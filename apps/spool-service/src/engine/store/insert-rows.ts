import type { Database, Statement } from "better-sqlite3";
import type { Cell } from "../values/cell.js";

const MAX_ROWS = 64;
const MAX_PARAMETERS = 2048;

export type InsertRows = (cells: Cell[]) => void;

/** Inserts rows given as one flat list of cells. Many rows to a statement take half the time. */
export function rowInserter(db: Database, table: string, columns: string[]): InsertRows {
  const width = columns.length;
  const row = `(${columns.map(() => "?").join(",")})`;
  const prepare = (rows: number): Statement =>
    db.prepare(`INSERT INTO ${table} (${columns.join(",")}) VALUES ${Array(rows).fill(row).join(",")}`);
  const rows = Math.max(1, Math.min(MAX_ROWS, Math.floor(MAX_PARAMETERS / width)));
  const step = rows * width;
  let many: Statement | undefined;
  let one: Statement | undefined;

  return (cells) => {
    let at = 0;
    for (; at + step <= cells.length; at += step) {
      many ??= prepare(rows);
      many.run(...cells.slice(at, at + step));
    }
    for (; at < cells.length; at += width) {
      one ??= prepare(1);
      one.run(...cells.slice(at, at + width));
    }
  };
}
