// Turns what SQLite gives into JSON values.
import { type JsonValue, parseIfContainer } from "@spindl/contracts";
import { MANY_DECIMALS } from "../../reading/exact-numbers.js";
import { readValue } from "../../reading/reading.js";
import { cellChunks } from "../store/cells.js";
import type { StoredColumn } from "../store/format.js";
import { type Table, whileOpen } from "../store/open-result.js";
import { fromCell } from "../values/cell.js";
import type { Source } from "./sources.js";

const SAFE_DIGITS = 15;

const rounded = (number: number, digits: number): number => Number(number.toPrecision(digits));

/**
 * A double holds 15 digits, and arithmetic leaves noise in those that follow. A subtraction moves the noise
 * forward, where it shows as a run of zeros or nines: 25.6 - 25 is 0.6000000000000014.
 */
export function withoutNoise(number: number): number {
  const short = rounded(number, 11);
  const isRun = short === rounded(number, 7) && Math.abs(short - number) < 1e-9;
  return isRun ? short : rounded(number, SAFE_DIGITS);
}

function hasLongDoubles({ traits, profile }: StoredColumn): boolean {
  const isLong =
    traits.decimals >= MANY_DECIMALS || Number(traits.magnitude) * 10 ** traits.decimals >= 10 ** SAFE_DIGITS;
  return (traits.decimals > 0 && isLong) || profile.types.includes("array");
}

const storedDoublesOf = whileOpen((_: Table) => new Map<StoredColumn, Set<number>>());

/** The numbers in a column, and in its arrays, that look like noise. They are data, and keep every digit. */
function noisyLooking(table: Table, column: StoredColumn): Set<number> {
  const known = storedDoublesOf(table).get(column);
  if (known) return known;
  const found = new Set<number>();
  function visit(value: JsonValue): void {
    if (typeof value === "number" && !Number.isInteger(value)) found.add(value);
    else if (typeof value === "object" && value !== null) Object.values(value).forEach(visit);
  }
  for (const cells of cellChunks(table, column)) {
    for (const value of cells.map(fromCell)) visit(column.reading ? readValue(value, column.reading) : value);
  }
  storedDoublesOf(table).set(column, found);
  return found;
}

/** Gives a function that converts a value of one column of the answer. `origin` is the spool's column that it shows as it is. */
export function valueConverter(
  sources: Source[],
  origin: StoredColumn | undefined,
): (value: unknown) => JsonValue {
  const isData = (number: number): boolean =>
    sources.some(({ table, columns }) =>
      columns.some((column) => hasLongDoubles(column) && noisyLooking(table, column).has(number)),
    );
  return (value) => {
    if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : value;
    if (Buffer.isBuffer(value)) return `x'${value.toString("hex")}'`;
    if (typeof value !== "number") return value as string | null;
    if (!Number.isFinite(value)) return String(value);
    if (origin || Number.isInteger(value) || rounded(value, SAFE_DIGITS) === value) return value;
    return isData(value) ? value : withoutNoise(value);
  };
}

/** In a file or a new spool, a column that was selected as it is has its booleans, arrays and objects again. */
export function asJson(value: JsonValue, origin: StoredColumn | undefined): JsonValue {
  if (!origin || value === null) return value;
  const { numbers, strings, booleans, containers } = origin.traits;
  if (booleans && !numbers && typeof value === "number") return value === 1;
  return containers && !strings ? parseIfContainer(value) : value;
}
