// Several things in one source. Each region is searched like a result of its own, and the prose between stays.
import type { JsonValue } from "@spindl/contracts";
import {
  boundedProse,
  type Found,
  MAX_TABLES,
  partOf,
  type Search,
  type SizedTable,
  type Source,
  uniqueNames,
} from "./search.js";

export type Regions = (bytes: Buffer) => Iterable<[start: number, end: number]>;

export interface Piece {
  source: Source;
  /** Absent for prose. */
  found?: Found;
}

function split(source: Source, whole: Source, search: Search, regions: Regions): Piece[] {
  const pieces: Piece[] = [];
  let done = 0;
  try {
    for (const [start, end] of regions(source.bytes)) {
      if (end - start <= search.tableBytes || end - start === whole.bytes.length) continue;
      // Each table has a piece of prose before it.
      if (pieces.length >= 2 * MAX_TABLES) {
        const note = `Only the first ${MAX_TABLES} tables are spooled. The others are in the original text.`;
        const last = pieces.at(-1)?.found as Found;
        last.notes = [...(last.notes ?? []), note];
        break;
      }
      const part = partOf(source, start, end);
      const found = search.within(part);
      if (!found) continue;
      pieces.push({ source: partOf(source, done, start) }, { source: part, found });
      done = end;
    }
  } catch (error) {
    // Broken JSON beside a table is only more prose.
    if (!(error instanceof SyntaxError) || (source === whole && done === 0)) throw error;
  }
  return done === 0 ? [{ source }] : [...pieces, { source: partOf(source, done, source.bytes.length) }];
}

/** Makes one find of several, with a mark in the prose where each stood. */
export function gather(pieces: Piece[]): Found {
  const unique = uniqueNames();
  const tables: SizedTable[] = [];
  const prose = pieces.map(({ source, found }) => {
    if (!found) return source.bytes;
    // Its mark in the prose tells which heading a table stood under.
    const named = found.tables.map((table) => ({ ...table, path: unique(table.path) }));
    tables.push(...named);
    return Buffer.from(named[0] ? `[spooled: ${named[0].path}]\n` : "[a copy of a spooled table]\n");
  });
  const { text, notes: cutNotes } = boundedProse(Buffer.concat(prose));
  const notes = [...pieces.flatMap(({ found }) => found?.notes ?? []), ...cutNotes];
  const rests = pieces.flatMap(({ found }): JsonValue[] => (found?.rest === undefined ? [] : [found.rest]));
  const data = rests.length > 1 ? rests : rests[0];
  return { tables, rest: data === undefined ? { text } : { text, data }, notes };
}

/** Each kind of region is sought in the prose that the earlier kinds left. */
export function searchRegions(whole: Source, search: Search, kinds: Regions[]): Found | undefined {
  let pieces: Piece[] = [{ source: whole }];
  for (const regions of kinds) {
    pieces = pieces.flatMap((piece) => (piece.found ? piece : split(piece.source, whole, search, regions)));
  }
  return pieces.length > 1 ? gather(pieces) : undefined;
}
