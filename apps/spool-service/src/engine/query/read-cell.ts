import type { Database } from "better-sqlite3";
import { readValue } from "../../reading/reading.js";
import type { Learned } from "../store/format.js";
import { whileOpen } from "../store/open-result.js";
import { type Cell, fromCell, toCell } from "../values/cell.js";

const functionNames = whileOpen((_: Database) => new Map<string, string>());

export const textLiteral = (text: string): string => `'${text.replaceAll("'", "''")}'`;

/** Gives the SQL name of a function of one cell. `key` tells it from the connection's others. */
export function cellFunction(db: Database, key: string, read: (cell: Cell) => Cell): string {
  const names = functionNames(db);
  if (!names.has(key)) {
    names.set(key, `read_cell_${names.size}`);
    // A query often asks for one cell twice in a row, and neighbouring cells are often equal.
    let last: { sent: Cell; read: Cell } = { sent: null, read: null };
    db.function(names.get(key) as string, { deterministic: true }, (cell) => {
      if (cell !== last.sent) last = { sent: cell as Cell, read: read(cell as Cell) };
      return last.read;
    });
  }
  return names.get(key) as string;
}

/** SQL for what a column's cell means, given SQL for the cell as it was sent. */
export function readCellSql(
  db: Database,
  sent: string,
  { reading, traits }: Pick<Learned, "reading" | "traits">,
): string {
  if (!reading) return sent;
  // Where SQLite can do the reading itself, it is many times quicker.
  if (reading.verbatim && !traits.exact) {
    // The plus sign keeps SQLite from converting the other side of a comparison.
    const value = reading.type === "number" ? `+CAST(${sent} AS REAL)` : sent;
    const missing = reading.missing.map(textLiteral).join(",");
    return missing ? `iif(${sent} IN (${missing}), NULL, ${value})` : value;
  }
  const read = (cell: Cell): Cell => toCell(readValue(fromCell(cell), reading));
  return `${cellFunction(db, JSON.stringify(reading), read)}(${sent})`;
}
