import { createHash } from "node:crypto";
import type { Database } from "better-sqlite3";
import { SQL_FUNCTIONS, type SqlFunction, type SqlValue } from "./scalars.js";
import { Frame, STATISTICS, type Statistic } from "./statistics.js";

/** better-sqlite3 tells SQLite the number of arguments that a function declares. */
const declaring = <Run>(length: number, run: Run): Run =>
  Object.defineProperty(run, "length", { value: length });

function addScalar(db: Database, name: string, { run, required = run.length }: SqlFunction): void {
  for (let length = required; length <= run.length; length++) {
    const call = (...values: unknown[]): unknown =>
      values.includes(null) ? null : run(...(values as SqlValue[]));
    db.function(name, { deterministic: true, safeIntegers: true }, declaring(length, call));
  }
}

function addStatistic(db: Database, name: string, { length, picks = false, of }: Statistic): void {
  const options = {
    safeIntegers: picks,
    start: () => new Frame(),
    step: declaring(length + 1, (frame: Frame, first: SqlValue, second: SqlValue = 0) =>
      frame.add(first, second),
    ),
    inverse: declaring(length + 1, (frame: Frame) => frame.dropOldest()),
    result: of,
  };
  db.aggregate(name, options as Parameters<Database["aggregate"]>[1]);
}

/** Each page of rows runs the statement again, so `random()` and `randomblob()` must repeat their values. */
function addRandom(db: Database, seed: string): void {
  let state = createHash("sha256").update(seed).digest().readBigUInt64BE();
  function next(): bigint {
    // SplitMix64.
    state = BigInt.asUintN(64, state + 0x9e3779b97f4a7c15n);
    let mixed = BigInt.asUintN(64, (state ^ (state >> 30n)) * 0xbf58476d1ce4e5b9n);
    mixed = BigInt.asUintN(64, (mixed ^ (mixed >> 27n)) * 0x94d049bb133111ebn);
    return BigInt.asIntN(64, mixed ^ (mixed >> 31n));
  }
  db.function("random", next);
  db.function("randomblob", (bytes) => {
    const outputLength = Math.max(1, Math.trunc(Number(bytes)) || 1);
    return createHash("shake128", { outputLength }).update(String(next())).digest();
  });
}

/** Adds the functions that a statement names. */
export function addFunctions(db: Database, names: Set<string>, seed: string): void {
  for (const [name, scalar] of Object.entries(SQL_FUNCTIONS))
    if (names.has(name)) addScalar(db, name, scalar);
  for (const [name, statistic] of Object.entries(STATISTICS))
    if (names.has(name)) addStatistic(db, name, statistic);
  if (names.has("random") || names.has("randomblob")) addRandom(db, seed);
}
