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
  // With no locale, only ASCII letters would have a case.
  connectionString: await server.createDatabase("TEMPLATE template0 LC_CTYPE 'C.UTF-8'"),
  types: { getTypeParser: parserOf },
});
await client.connect();
for (const sql of ["SET TimeZone = 'UTC'", ...loadingSql()]) await client.query(sql);
afterAll(async () => {
  await client.end();
  await server.stop();
});

differentialCases("PostgreSQL", async (text) => (await client.query({ text, rowMode: "array" })).rows);
