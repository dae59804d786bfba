// An upload of parts ends with their index. But a part that is one JSON value shows where it ends, so its records can
// be stored while later parts are still being fetched. That is a guess, which the index must confirm.
import { isDeepStrictEqual } from "node:util";
import { type Arrival, hasEnded } from "../../arrival.js";
import { isContainer, skipSpace, skipValue } from "../../detect/json/scan.js";
import { countOf } from "../../detect/parts/part.js";
import { type PlacedTable, partTables } from "./part-tables.js";
import type { StoredPart, UploadedParts } from "./uploaded-parts.js";

const LINE_BREAK = 0x0a;
const POLL_MS = 10;
/** How much is read at a time. Guessing ends at a part that is larger. */
const WINDOW_BYTES = 2 * 1024 * 1024;

/** The end of the array or object with which the bytes begin, if it is all there. */
function valueEnd(bytes: Buffer): number | undefined {
  try {
    return isContainer(bytes[0]) ? skipValue(bytes, 0) : undefined;
  } catch {
    return undefined;
  }
}

/** The JSON values as they arrive, each before a line break, until the upload ends or something else comes. */
function* arrivingValues(file: UploadedParts, arrival: Arrival): Iterable<StoredPart> {
  let [number, offset] = [1, 0];
  for (let waitMs = 0; !hasEnded(arrival, waitMs); ) {
    let rest = file.bytesFrom(offset, WINDOW_BYTES);
    const [from, isFull] = [offset, rest.length === WINDOW_BYTES];
    for (let bytes = valueEnd(rest); bytes !== undefined; bytes = valueEnd(rest)) {
      // The index is a value too, but nothing follows it.
      if (skipSpace(rest, bytes) === rest.length) break;
      if (rest[bytes] !== LINE_BREAK) return;
      yield { bytes, number: number++, offset };
      offset += bytes + 1;
      rest = rest.subarray(bytes + 1);
    }
    if ((rest.length > 0 && !isContainer(rest[0])) || (isFull && offset === from)) return;
    waitMs = isFull ? 0 : POLL_MS;
  }
}

/** As `partTables`, but the first ones before the index has come. It throws where a guess proves wrong. */
export function* arrivingTables(file: UploadedParts, arrival: Arrival): Iterable<PlacedTable> {
  const guesses: StoredPart[] = [];
  /** The part that is being read, as long as it is a guess. */
  let guess: StoredPart | undefined;

  function* parts(): Iterable<StoredPart> {
    for (guess of arrivingValues(file, arrival)) yield guess;
    guess = undefined;
    const { index, parts: stated } = file;
    if (index.isText || index.isFile || !isDeepStrictEqual(guesses, stated.slice(0, guesses.length)))
      throw new Error("The index says otherwise.");
    yield* stated.slice(guesses.length);
  }

  for (const placed of partTables(file, parts())) {
    const { table } = placed;
    if (guess && !("starts" in table.records)) throw new Error("Nothing can be appended to the file yet.");
    if (guess) guesses.push({ ...guess, records: countOf(table), layout: table.layout });
    if (!guess || countOf(table) > 0) yield placed;
  }
}
