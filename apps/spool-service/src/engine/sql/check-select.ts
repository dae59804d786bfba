// better-sqlite3 has no authorizer. So a statement is first compiled against empty stand-ins for its spools,
// before any file is attached: whatever else it names does not exist yet. The bytecode of each statement that
// then runs shows whether it reads what SQLite always has, such as the schema or a pragma's table.
import { quotedName, ROW_COLUMN } from "@spindl/contracts";
import type { ColumnDefinition, Database, Statement } from "better-sqlite3";
import { queryError } from "../query/query-error.js";
import { notSelect } from "./parse-select.js";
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

function readsOnlySpools(db: Database, sql: string): boolean {
  const program = bytecodeOf(db, sql);
  if (program.some(({ opcode, p2 }) => opcode === "OpenRead" && p2 === SCHEMA_ROOT_PAGE)) return false;
  // The bytecode names a virtual table only by its address, which is the same in each statement of a connection.
  const allowed = JSON_TABLES.filter((name) => sql.toLowerCase().includes(name)).flatMap((name) =>
    virtualTablesIn(bytecodeOf(db, `SELECT * FROM ${name}('[]')`)),
  );
  return virtualTablesIn(program).every((address) => allowed.includes(address));
}

/** Throws unless the statement, as it would run now, reads its spools and nothing else. */
export function prepareChecked<Row>(db: Database, sql: string): Statement<[], Row> {
  const statement = db.prepare<[], Row>(sql);
  if (!readsOnlySpools(db, sql))
    throw queryError("A statement can read only spools, json_each and json_tree.", undefined, "list");
  return statement;
}

/** Throws unless the statement is a query of its spools. Gives the columns of its answer. */
export function checkSelect(db: Database, sql: string, sources: Source[]): ColumnDefinition[] {
  for (const { spoolId, columns } of sources) {
    const names = [ROW_COLUMN, ...columns.map(sqlNameOf)].map(quotedName);
    // Without a rowid, as the view that takes its place has none.
    db.exec(`CREATE TEMP TABLE ${spoolId} (${names.join(",")}, PRIMARY KEY (${ROW_COLUMN})) WITHOUT ROWID`);
  }
  try {
    const statement = db.prepare(sql);
    if (!statement.reader || !statement.readonly) throw notSelect();
    return statement.columns();
  } finally {
    for (const { spoolId } of sources) db.exec(`DROP TABLE ${spoolId}`);
  }
}
