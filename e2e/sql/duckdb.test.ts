import { DuckDBDecimalValue, DuckDBInstance, DuckDBIntervalValue, DuckDBListValue } from "@duckdb/node-api";
import { afterAll } from "vitest";
import { differentialCases } from "./differential.js";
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
  return (typeof value === "object" && value !== null) || Number.isNaN(value) ? String(value) : value;
}

differentialCases(
  "DuckDB",
  async (sql) => (await duck.runAndReadAll(sql)).getRows().map((row) => row.map(jsonOf)),
  {
    "(EXTRACT(YEAR FROM released)::int / 10) * 10":
      "It is meant to drop the fraction, and does as in PostgreSQL.",
    "count(rating)::real": "DuckDB's real has 32 bits.",
    "-delay::float": "DuckDB's float has 32 bits.",
    "contains(title, 'man')": "Our contains() ignores case, as released and as the tool's description says.",
    "regexp_extract(title, '[0-9]+')": "Our regexp_extract() gives NULL for no match, as released.",
    "unnest(c.borders) AS b": "DuckDB gives a struct, and we the element, as PostgreSQL does.",
    "* EXCLUDE": "A spool has _row too.",
  },
);
