import { setImmediate } from "node:timers/promises";
import type { SpoolInfo } from "@spindl/contracts";
import { type Run, type Sql, sql } from "./sql.js";

const ROWS_PER_READ = 500;

interface Row {
  tick: number;
  expires_at: number | null;
  info: string;
}

/** Lower case with σ for ς, so that the end of a searched text also matches inside a word. */
const foldCase = (text: string): string => text.normalize().toLowerCase().replaceAll("ς", "σ");

function hasEvery(words: string[], { label, source_server, source_tool, description }: SpoolInfo): boolean {
  const text = foldCase([label, source_server, source_tool, description].join("\n"));
  return words.every((word) => text.includes(word));
}

/**
 * The spools that have every word of a search, newest first. SQLite and PostgreSQL agree on the case of ASCII
 * letters only, so the database narrows the rows by the search's longest run of those, and the rest is done here.
 */
export async function* searchSpools(read: Run, where: Sql, search: string): AsyncIterable<Row> {
  const folded = foldCase(search);
  const words = folded.split(/\s+/);
  const [longestRun] = folded.split(/[^a-z0-9]+/).sort((a, b) => b.length - a.length);
  for (let before = Number.MAX_SAFE_INTEGER; ; ) {
    const rows = await read<Row>(sql`
      SELECT tick, expires_at, info FROM spools
      WHERE ${where} AND tick < ${before} AND lower(info) LIKE ${`%${longestRun}%`}
      ORDER BY tick DESC LIMIT ${ROWS_PER_READ}`);
    yield* rows.filter(({ info }) => hasEvery(words, JSON.parse(info)));
    const last = rows[ROWS_PER_READ - 1];
    if (!last) return;
    before = last.tick;
    // SQLite reads on this thread, so other requests get their turn between batches.
    await setImmediate();
  }
}
