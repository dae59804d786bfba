// better-sqlite3 has no authorizer. So a statement is first compiled against empty stand-ins for its spools,
// before any file is attached: whatever else it names does not exist yet. Its bytecode then shows whether it
// reads what SQLite always has, such as the schema or a pragma's table.
import { quotedName, ROW_COLUMN } from "@spindl/contracts";
import type { ColumnDefinition, Database } from "better-sqlite3";
import { queryError } from "../query/query-error.js";
import { notSelect, type Select } from "./parse-select.js";
import { type Source, sqlNameOf } from "./sources.js";

interface Instruction {
  opcode: string;
  p2: number;
  p4: string | null;
}

const JSON_TABLES = ["json_each", "json_tree", "jsonb_each", "jsonb_tree"];
const SCHEMA_ROOT_PAGE = 1;

const bytecodeOf = (db: Database, sql: string): Instruction[] =>
  db.prepare<[], Instruction>(`EXPLAIN ${sql}`).all();

const virtualTablesIn = (program: Instruction[]): (string | null)[] =>
  program.filter(({ opcode }) => opcode === "VOpen").map(({ p4 }) => p4);

function readsOnlySpools(db: Database, select: Select): boolean {
  const program = bytecodeOf(db, select.text);
  if (program.some(({ opcode, p2 }) => opcode === "OpenRead" && p2 === SCHEMA_ROOT_PAGE)) return false;
  // The bytecode names a virtual table only by its address, which is the same in each statement of a connection.
  const allowed = JSON_TABLES.filter((name) => select.names.has(name)).flatMap((name) =>
    virtualTablesIn(bytecodeOf(db, `SELECT * FROM ${name}('[]')`)),
  );
  return virtualTablesIn(program).every((address) => allowed.includes(address));
}

/** Throws unless the statement reads its spools and nothing else. Gives the columns of its answer. */
export function checkSelect(db: Database, select: Select, sources: Source[]): ColumnDefinition[] {
  for (const { spoolId, columns } of sources) {
    const names = [ROW_COLUMN, ...columns.map(sqlNameOf)].map(quotedName);
    // Without a rowid, as the view that takes its place has none.
    db.exec(`CREATE TEMP TABLE ${spoolId} (${names.join(",")}, PRIMARY KEY (${ROW_COLUMN})) WITHOUT ROWID`);
  }
  const statement = db.prepare(select.text);
  if (!statement.reader || !statement.readonly) throw notSelect();
  if (!readsOnlySpools(db, select)) {
    throw queryError("A statement can read only spools, json_each and json_tree.", undefined, "list");
  }
  const columns = statement.columns();
  for (const { spoolId } of sources) db.exec(`DROP TABLE ${spoolId}`);
  return columns;
}
