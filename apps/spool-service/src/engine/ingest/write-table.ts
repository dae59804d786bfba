import { RowRecord } from "../sqlite-file/row-record.js";
import { TableTree } from "../sqlite-file/table-tree.js";
import type { StoredColumn } from "../store/format.js";
import { type CellBytes, type CellList, JSON_TEXT, NUMBER } from "../tally/cell-list.js";
import { ColumnTally } from "../tally/column-tally.js";
import { createAllowance } from "../tally/value-counts.js";
import type { Batch } from "./batches.js";
import { columnNames } from "./column-names.js";
import { Flattener } from "./flattener.js";
import type { KeyNode } from "./key-node.js";
import type { ResultDatabase, WrittenTable } from "./result-database.js";

const MAX_SLOTS = 1000;
export const MIN_SLOTS = 64;

/** The `text` of a table of lines is text, even where its lines look like numbers. */
export const isLineText = (firstPath: string[] | undefined, path: string[]): boolean =>
  firstPath?.join() === "line" && path.join() === "text";

/** Appends a batch's records, each with a value or a null for every column so far. */
function writeRows(
  tree: TableTree,
  columns: CellList[],
  { view }: CellBytes,
  before: number,
  count: number,
): void {
  const record = new RowRecord();
  const next = new Int32Array(columns.length);
  for (let row = 0; row < count; row++) {
    record.begin(view);
    for (let slot = 0; slot < columns.length; slot++) {
      const { length, rows, kinds, values, ends } = columns[slot] as CellList;
      const at = next[slot] as number;
      if (at === length || rows[at] !== row) {
        record.addNull();
        continue;
      }
      next[slot] = at + 1;
      if (kinds[at] === NUMBER) record.addNumber(values[at] as number);
      else record.addBytes(values[at] as number, ends[at] as number, kinds[at] !== JSON_TEXT);
    }
    if (columns.length === 0) record.addNull();
    tree.append(before + row + 1, record);
  }
}

/** Flattens, stores and profiles one table. `used` counts the columns of the whole result. */
export function writeTable(
  database: ResultDatabase,
  batches: Iterable<Batch>,
  used: { columns: number },
): WrittenTable {
  const flattener = new Flattener(used);
  const allowance = createAllowance();
  const tallies = new Map<KeyNode, ColumnTally>();
  const branches = new Map<KeyNode, number>();
  const slots = new Map<KeyNode, number>();
  const stored: CellList[] = [];
  const cells = new TableTree(database.file);

  function addColumn(node: KeyNode): ColumnTally {
    const [first] = tallies.keys();
    const tally = new ColumnTally(allowance, isLineText(first?.path, node.path));
    tallies.set(node, tally);
    return tally;
  }

  let records = 0;
  for (const batch of batches) {
    const count = batch.spans.length / 2;
    if (count === 0) continue;
    // A row costs a byte for each SQL column, so small sparse records get fewer of them.
    const room = Math.min(MAX_SLOTS, MIN_SLOTS + batch.bytes.length / count);
    for (const node of flattener.flatten(batch)) {
      if (node.branches > 0) branches.set(node, (branches.get(node) ?? 0) + node.branches);
      if (!node.hasValue) continue;
      // A column gets an SQL column with its first value or never, as one added later would lack the earlier values.
      if (!tallies.has(node) && slots.size < room) slots.set(node, stored.push(node.cells) - 1);
      (tallies.get(node) ?? addColumn(node)).add(node.cells, flattener.bytes);
    }
    writeRows(cells, stored, flattener.bytes, records, count);
    database.addSpans(batch);
    records += count;
  }

  const names = columnNames([...tallies.keys()].map((node) => node.path));
  const columns = [...tallies].map(([node, tally], index): StoredColumn => {
    const objects = branches.get(node) ?? 0;
    tally.addBranches(objects);
    // Where a key also holds objects, its SQL column would show them as null.
    const slot = objects > 0 ? undefined : slots.get(node);
    return { path: node.path, slot, ...tally.finish(names[index] as string, records) };
  });
  return { cells, slots: slots.size, records, columns };
}
