import Sqlite from "better-sqlite3";
import { LRUCache } from "lru-cache";
import type { Sql } from "./sql.js";

export interface SqliteConnection {
  run<Row>(statement: Sql): Row[];
  close(): void;
}

export function connectSqlite(path: string): SqliteConnection {
  const database = new Sqlite(path);
  // On macOS a plain fsync leaves the data in the drive's cache. Node's own fsync already flushes that.
  database.pragma("fullfsync = ON");
  const statements = new LRUCache<string, Sqlite.Statement>({
    max: 200,
    memoMethod: (text) => database.prepare(text),
  });
  return {
    run<Row>({ text, values }: Sql): Row[] {
      const statement = statements.memo(text);
      if (statement.reader) return statement.all(values) as Row[];
      statement.run(values);
      return [];
    },
    close: () => database.close(),
  };
}
