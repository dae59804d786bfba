// Runs statements in spindl's engine and in another database, on the same data, and compares the answers.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { runSql, spool } from "../support/engine.js";
import { repoFile } from "../support/files.js";
import { generatedStatements } from "./generated.js";
import { TABLES } from "./tables.js";

/** Gives rows of JSON values, with an interval as its days. It fails where the database has no answer. */
export type Ask = (sql: string) => Promise<unknown[][]>;

const STATEMENTS = readFileSync(repoFile("e2e/sql/statements.sql"), "utf8")
  .split("\n")
  .filter((line) => line && !line.startsWith("--"));

/** A note excuses a difference only if it is on something that the statement has. */
const APT_NOTES: [note: RegExp, statement: RegExp][] = [
  [/divides integers/, /\//],
  [/AS INTEGER\) dropped/, /AS INTEGER/],
  [/NULL sorted first/, /ORDER BY/],
  [/cut through rows that tie/, /LIMIT/],
  [/in another case/, / LIKE |contains\(/],
  [/gave NULL, and not ''/, /regexp_extract/],
  [/characters of its JSON/, /length\(/],
  [/replaced more than a first match/, /regexp_replace/],
];

/** Each database spells times, booleans, decimals and lists in its own way. */
function plain(value: unknown): unknown {
  if (typeof value === "boolean" || typeof value === "bigint") return Number(value);
  if (Array.isArray(value)) return JSON.stringify(value);
  if (value === "NaN") return null;
  if (typeof value !== "string") return value;
  if (/^\d{4}-\d\d-\d\d([T ][\d:.]+(Z|\+00)?)?$/.test(value))
    return new Date(`${value.replace(/Z$|\+00$/, "").replace("T", " ")} UTC`).toISOString();
  return value;
}

/** A number of 32 bits, which has about seven digits. */
export class Float {
  constructor(readonly value: number) {}
}

function isClose(ours: unknown, theirs: unknown): boolean {
  if (theirs instanceof Float) return Math.fround(ours as number) === theirs.value;
  if (typeof ours !== "number" || typeof theirs !== "number") return ours === theirs;
  return Math.abs(ours - theirs) <= 1e-9 * Math.max(1, Math.abs(ours));
}

function isEqual(ours: unknown[][], theirs: unknown[][], sql: string): boolean {
  const [a, b] = [ours, theirs].map((rows) => {
    const all = rows.map((row) => row.map(plain));
    return /ORDER BY/.test(sql) ? all : all.sort();
  });
  return (
    a.length === b.length &&
    a.every(
      (row, at) => row.length === b[at].length && row.every((value, place) => isClose(value, b[at][place])),
    )
  );
}

/** On these the two databases contradict each other. We answer as the one named does, with no note. */
const CONTRADICTIONS: [part: string, followed: string, what: string][] = [
  ["round(rating) AS stars", "DuckDB", "A double's half goes away from zero, and not to the even side."],
  ["ORDER BY gross DESC LIMIT 5", "DuckDB", "NULL comes last in a descending order."],
  ["round(mag) AS mag", "DuckDB", "A half goes away from zero."],
];

export function differentialCases(name: string, ask: Ask): void {
  const spools = Object.fromEntries(
    Object.entries(TABLES).map(([table, { records }]) => [table, spool(records)]),
  );

  async function outcomeOf(sql: string): Promise<[outcome: string, detail?: unknown]> {
    const theirs = await ask(sql).catch(() => undefined);
    if (!theirs) return ["unanswered"];
    try {
      // `FROM weather` is the table, and `, weather` its column.
      const named = Object.fromEntries(Object.entries(spools).filter(([table]) => sql.includes(table)));
      const { rows, notes } = runSql(named, sql.replaceAll(", weather", ",  weather"), { limit: 2000 });
      if (isEqual(rows, theirs, sql)) return ["equal", notes];
      if (APT_NOTES.some(([note, has]) => has.test(sql) && note.test(notes.join()))) return ["noted", notes];
      return ["different", { ours: rows.slice(0, 3), theirs: theirs.slice(0, 3), notes }];
    } catch (error) {
      const { code, message, suggestion = "" } = error.toJSON?.() ?? error;
      return [
        code === "QUERY_ERROR" && /^(?!Nearest|A table's)./.test(suggestion) ? "refused" : "failed",
        `${message} ${suggestion}`,
      ];
    }
  }

  async function compare(title: string, statements: string[]) {
    const outcomes = [];
    for (const sql of statements) outcomes.push([sql, ...(await outcomeOf(sql))]);
    const count = (kind: string): number => outcomes.filter(([, outcome]) => outcome === kind).length;
    const answered = statements.length - count("unanswered");
    const counts = ["equal", "noted", "refused", "different", "failed"].map(
      (kind) => `${count(kind)} ${kind}`,
    );
    console.log(
      `${title}: ${name} answers ${answered} of ${statements.length}. Of those: ${counts.join(", ")}.`,
    );
    return {
      answered,
      share: count("equal") / answered,
      equal: outcomes.filter(([, outcome]) => outcome === "equal").map(([sql]) => sql),
      silent: outcomes.filter(([, outcome]) => /different|failed/.test(outcome)),
    };
  }

  test(`statements written for ${name} are equal, noted, or refused with a fix`, async () => {
    expect(STATEMENTS.length).toBeGreaterThanOrEqual(300);
    const { answered, share, equal, silent } = await compare("Written", STATEMENTS);
    const contradicted = (isFollowed: boolean) =>
      CONTRADICTIONS.filter(([, followed]) => (followed === name) === isFollowed).map(([part]) =>
        expect.stringContaining(part),
      );
    expect(silent).toEqual(contradicted(false).map((sql) => [sql, "different", expect.anything()]));
    expect(equal).toEqual(expect.arrayContaining(contradicted(true)));
    expect(answered).toBeGreaterThan(230);
    expect(share).toBeGreaterThanOrEqual(0.85);
  });

  test(`generated expressions are as in ${name}, or noted`, async () => {
    const { answered, share, silent } = await compare("Generated", generatedStatements(400, 24));
    expect(silent).toEqual([]);
    expect(answered).toBeGreaterThan(380);
    expect(share).toBeGreaterThanOrEqual(0.85);
  });
}
