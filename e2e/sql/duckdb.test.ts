import {
  DuckDBDecimalValue,
  DuckDBInstance,
  DuckDBIntervalValue,
  DuckDBListValue,
  DuckDBStructValue,
  DuckDBTypeId,
} from "@duckdb/node-api";
import { afterAll } from "vitest";
import { differentialCases, Float } from "./differential.js";
import { loadingSql } from "./tables.js";

const instance = await DuckDBInstance.create(":memory:", {
  threads: "1",
  autoinstall_known_extensions: "false",
});
const duck = await instance.connect();
for (const sql of ["SET TimeZone = 'UTC'", ...loadingSql()]) await duck.run(sql);
afterAll(() => duck.closeSync());

function jsonOf(value: unknown): unknown {
  if (value instanceof DuckDBDecimalValue) return value.toDouble();
  if (value instanceof DuckDBIntervalValue) return value.days + Number(value.micros) / 86_400e6;
  if (value instanceof DuckDBListValue) return value.items.map(jsonOf);
  // The alias of a table with one column gives that column in a struct.
  if (value instanceof DuckDBStructValue && "unnest" in value.entries) return value.entries.unnest;
  return (typeof value === "object" && value !== null) || Number.isNaN(value) ? String(value) : value;
}

differentialCases("DuckDB", async (sql) => {
  const answer = await duck.runAndReadAll(sql);
  const isFloat = (column: number) => answer.columnTypeId(column) === DuckDBTypeId.FLOAT;
  return answer
    .getRows()
    .map((row) => row.map((value, at) => (isFloat(at) ? new Float(value) : jsonOf(value))));
});
