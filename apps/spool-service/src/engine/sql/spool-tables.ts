// Gives a connection a table for each spool: a view of the stored one, or where that cannot be, a copy.
import { quotedName, ROW_COLUMN } from "@spindl/contracts";
import type { Database } from "better-sqlite3";
import { columnExpressions } from "./column-sql.js";
import type { Findings } from "./meaning/findings.js";
import { planOf, repeatedScans } from "./plan.js";
import { type Source, sqlNameOf } from "./sources.js";

/** SQLite attaches ten files. One place is kept for those that are copied. */
const MAX_ATTACHED = 9;
/** The system caches the file anyway, and a large cache of our own would cost each statement fresh memory. */
const CACHE_KILOBYTES = 500;

const aliasOf = ({ spoolId }: Source): string => `stored_${spoolId}`;

function attach(db: Database, file: string, schema: string): void {
  db.prepare(`ATTACH ? AS ${schema}`).run(file);
  db.pragma(`${schema}.cache_size = -${CACHE_KILOBYTES}`);
}

function selectAll(db: Database, source: Source, schema: string, needsAffinity: boolean): string {
  const names = source.columns.map((column) => quotedName(sqlNameOf(column)));
  const columns = columnExpressions(db, source, needsAffinity).map(
    (sql, index) => `${sql} AS ${names[index]}`,
  );
  return `SELECT ${[`rowid AS ${ROW_COLUMN}`, ...columns].join(",")} FROM ${schema}.${source.table.sqlName} AS ${aliasOf(source)}`;
}

/** SQLite makes an index for a join by itself, but would scan the table for each row of a correlated subquery. */
function indexComparedColumns(db: Database, { spoolId, named }: Source, findings?: Findings): void {
  const compared = named.filter((column) => !findings || findings.uses.get(column)?.isMatched);
  const names = [ROW_COLUMN, ...compared.map(sqlNameOf)];
  for (const [index, name] of names.entries())
    db.exec(`CREATE INDEX ${spoolId}_${index} ON ${spoolId} (${quotedName(name)})`);
  // Of several indexes, the planner must know which narrows most.
  if (compared.length > 1) db.exec(`ANALYZE temp.${spoolId}`);
}

export function addSpoolTables(db: Database, sql: string, sources: Source[], findings?: Findings): void {
  const views = new Map<Source, string>();
  const files = [...new Set(sources.map(({ file }) => file))];
  for (const [index, file] of files.entries()) {
    const schema = `file${index}`;
    const stays = index < MAX_ATTACHED;
    attach(db, file, schema);
    for (const source of sources.filter((one) => one.file === file)) {
      const rows = selectAll(db, source, schema, findings?.needsAffinity ?? true);
      db.exec(`CREATE TEMP ${stays ? "VIEW" : "TABLE"} ${source.spoolId} AS ${rows}`);
      if (stays) views.set(source, rows);
    }
    if (!stays) db.exec(`DETACH ${schema}`);
  }

  // A view's expressions cannot be indexed, so a join on them would take quadratic time.
  const plan = planOf(db, sql);
  for (const [source, rows] of views) {
    const repeated = repeatedScans(plan, aliasOf(source));
    if (repeated) db.exec(`DROP VIEW ${source.spoolId}; CREATE TEMP TABLE ${source.spoolId} AS ${rows}`);
    if (repeated === "in a subquery") indexComparedColumns(db, source, findings);
  }
  db.pragma("query_only = ON");
}
