import { expect, onTestFinished, test } from "vitest";
import { sql } from "./sql.js";
import { connectSqlite } from "./sqlite-connection.js";

test("a catalog's connection asks macOS to flush the drive's cache", () => {
  const connection = connectSqlite(":memory:");
  onTestFinished(() => void connection.close());
  expect(connection.run(sql`PRAGMA fullfsync`)).toEqual([{ fullfsync: 1 }]);
});
