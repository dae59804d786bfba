// A result of several blocks, or a text of several files. Each is read by itself.

import { dropCopies } from "./copies.js";
import { OPEN_OBJECT, skipSpace } from "./json/scan.js";
import { gather, type Piece } from "./regions.js";
import { type Found, partOf, type Search, type Source } from "./search.js";
import { lines } from "./text/lines.js";
import { MIN_RECORDS, RARE } from "./thresholds.js";

export interface Block {
  start: number;
  end: number;
  /** A resource's address or a file's path. */
  name?: string;
}

/** The name that an adapter gives a result's structured content. */
const STRUCTURED_BLOCK = "structuredContent";

const sizeOf = ({ start, end }: Block): number => end - start;

/** Splits the items where `belongTogether` does not hold of two neighbours. */
function runsOf<Item>(items: Item[], belongTogether: (a: Item, b: Item) => boolean): Item[][] {
  const runs: Item[][] = [];
  for (const [index, item] of items.entries()) {
    if (index > 0 && belongTogether(items[index - 1] as Item, item)) runs.at(-1)?.push(item);
    else runs.push([item]);
  }
  return runs;
}

const joined = (run: Block[]): Block => ({ start: run[0]?.start ?? 0, end: run.at(-1)?.end ?? 0 });

/** Joins the blocks that may each be one record: JSON objects, or many small ones. */
function joinRecords(blocks: Block[], { bytes }: Source, search: Search): Block[] {
  const isObject = ({ start }: Block): boolean => bytes[skipSpace(bytes, start)] === OPEN_OBJECT;
  const isSmall = (block: Block): boolean => sizeOf(block) <= search.tableBytes;
  const runs = runsOf(
    blocks,
    (a, b) => b.name !== STRUCTURED_BLOCK && ((isObject(a) && isObject(b)) || (isSmall(a) && isSmall(b))),
  );
  return runs.flatMap((run) =>
    run.length >= MIN_RECORDS || (run.length > 1 && run.every((block) => !block.name && isObject(block)))
      ? [joined(run)]
      : run,
  );
}

interface BlockPiece extends Piece {
  block: Block;
}

/** Long text becomes lines: a file with its own numbers, and neighbouring blocks of prose as one text. */
function withLines(pieces: BlockPiece[], source: Source, search: Search): BlockPiece[] {
  const isProse = ({ found, block }: BlockPiece): boolean => !found && !block.name;
  return runsOf(pieces, (a, b) => isProse(a) && isProse(b))
    .flatMap((run): BlockPiece[] => {
      const block = joined(run.map((piece) => piece.block));
      // Beside a block that is almost all of the prose, the others are remarks on it.
      const hasMain = run.some((piece) => sizeOf(piece.block) >= sizeOf(block) * (1 - RARE));
      return hasMain ? run : [{ block, source: partOf(source, block.start, block.end) }];
    })
    .map((piece) => {
      if (piece.found || sizeOf(piece.block) <= search.textBytes) return piece;
      return { ...piece, found: lines({ ...piece.source, path: piece.block.name ?? source.path }) };
    });
}

/** The pieces with what stands between them, such as the names of files. */
function withGaps(pieces: BlockPiece[], source: Source): Piece[] {
  return [
    ...pieces.flatMap((piece, index) => [
      { source: partOf(source, pieces[index - 1]?.block.end ?? 0, piece.block.start) },
      piece,
    ]),
    { source: partOf(source, pieces.at(-1)?.block.end ?? 0, source.bytes.length) },
  ];
}

function searchEach(blocks: Block[], source: Source, search: Search, namesPaths: boolean): BlockPiece[] {
  return blocks.map((block) => {
    const name = namesPaths && block.name !== STRUCTURED_BLOCK ? block.name : undefined;
    const part = { ...partOf(source, block.start, block.end), path: name ?? source.path };
    const found = sizeOf(block) > search.tableBytes ? search.within(part) : undefined;
    return { block, source: part, found };
  });
}

/** The content blocks of a result, whose tables may be copies of each other. */
export function searchBlocks(source: Source, blocks: Block[], search: Search): Found | undefined {
  const runs = joinRecords(blocks, source, search);
  if (runs.length < 2) return search.within(source);
  const resources = runs.filter(({ name }) => name && name !== STRUCTURED_BLOCK);
  const pieces = searchEach(runs, source, search, resources.length > 1);
  // Where no block holds a table, the blocks may be the records of one.
  const whole = pieces.some(({ found }) => found) || resources.length > 0 ? undefined : search.within(source);
  if (whole) return whole;
  const finds = pieces.flatMap(({ found }) => found ?? []);
  dropCopies(finds, source);
  const all = withLines(pieces, source, search);
  return all.length > 1 && all.some(({ found }) => found) ? gather(withGaps(all, source)) : undefined;
}

/** The files of one text. Their tables are named after them. */
export function searchFiles(source: Source, files: Block[], search: Search): Found | undefined {
  const pieces = searchEach(files, source, search, true);
  if (!pieces.some(({ found }) => found)) return undefined;
  return gather(withGaps(withLines(pieces, source, search), source));
}
