import pg from "pg";
import { afterAll } from "vitest";
import { startPostgres } from "../support/postgres.js";
import { differentialCases } from "./differential.js";
import { loadingSql } from "./tables.js";

const { builtins, getTypeParser } = pg.types;
const TIMES: number[] = [builtins.DATE, builtins.TIMESTAMP, builtins.TIMESTAMPTZ];

function daysOf(text: string): number {
  const {
    days = 0,
    hours = 0,
    minutes = 0,
    seconds = 0,
    milliseconds = 0,
  } = getTypeParser(builtins.INTERVAL)(text);
  return days + (hours * 3600 + minutes * 60 + seconds + milliseconds / 1000) / 86_400;
}

function parserOf(type: number): (text: string) => unknown {
  if (type === builtins.INT8 || type === builtins.NUMERIC) return Number;
  if (type === builtins.INTERVAL) return daysOf;
  return TIMES.includes(type) ? String : getTypeParser(type);
}

const server = await startPostgres();
const client = new pg.Client({
  connectionString: await server.createDatabase(),
  types: { getTypeParser: parserOf },
});
await client.connect();
for (const sql of ["SET TimeZone = 'UTC'", ...loadingSql()]) await client.query(sql);
afterAll(async () => {
  await client.end();
  await server.stop();
});

differentialCases("PostgreSQL", async (text) => (await client.query({ text, rowMode: "array" })).rows, {
  "round(rating) AS stars": "PostgreSQL rounds a double's half to the even side, and we as DuckDB does.",
  "ILIKE 'österreich%'": "The test's server has no locale, so only ASCII has case.",
  "upper(name), lower(name)": "The same.",
  "ORDER BY gross DESC LIMIT 5":
    "PostgreSQL puts NULL first in a descending order, and we last, as DuckDB does.",
  "round(mag) AS mag": "It rounds as in DuckDB.",
});
