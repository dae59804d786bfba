import { type Row, sampleOf } from "../grid/grid.js";
import { gridTable } from "../grid/grid-table.js";
import { findHeader } from "../grid/header.js";
import type { Found } from "../search.js";
import type { Outline } from "./outline.js";
import { isContainer, OPEN_ARRAY, QUOTE } from "./scan.js";

const SAMPLED_ROWS = 10;

function cellOf(row: Outline, index: number): string {
  if (row.kind(index) === QUOTE) return row.value(index) as string;
  const text = row.text(index);
  return text === "null" ? "" : text;
}

/** `[["id", "amount"], ["1", "96"]]`: a spreadsheet's values. Arrays without a sure header stay arrays. */
export function sheet(array: Outline, path: string): Found | undefined {
  if (!array.every((index) => array.kind(index) === OPEN_ARRAY)) return undefined;
  const rowAt = (index: number): Outline => array.inner(index) as Outline;
  const top = Array.from({ length: Math.min(array.length, SAMPLED_ROWS) }, (_, index) => rowAt(index));
  const isFlat = top.every((row) => row.every((index) => !isContainer(row.kind(index))));
  if (!isFlat || top.every((row) => row.every((index) => row.kind(index) !== QUOTE))) return undefined;

  function* rows(): Iterable<Row> {
    for (let index = 0; index < array.length; index++) {
      const row = rowAt(index);
      yield row.map((cell) => cellOf(row, cell));
    }
  }
  const header = findHeader(sampleOf(rows()));
  if (!header || (header.isGuess && !path.endsWith("values"))) return undefined;
  const source = { bytes: array.bytes.subarray(array.start, array.end), path };
  return gridTable({ shape: "sheet", separator: ", ", ragged: true, rows }, header, source);
}
