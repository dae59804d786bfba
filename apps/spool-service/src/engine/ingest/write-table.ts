import { stringifyJson } from "@spindl/contracts";
import type { Database } from "better-sqlite3";
import type { Cell } from "../cell.js";
import { SPAN_BYTES, SPAN_ROWS, type StoredColumn, spanId } from "../store/format.js";
import { type InsertRows, rowInserter } from "../store/insert-rows.js";
import type { Batch } from "./batches.js";
import { columnNames } from "./column-names.js";
import { ColumnTally } from "./column-tally.js";
import { Flattener } from "./flattener.js";
import type { KeyNode } from "./key-node.js";
import { createAllowance } from "./value-counts.js";

const MAX_SLOTS = 1000;
const MIN_SLOTS = 64;
const MAX_INSERTERS = 8;

function spanWriter(db: Database, table: number): { add(batch: Batch): void; finish(): void } {
  const insert = db.prepare("INSERT INTO spans VALUES (?, ?)");
  const pairs = Buffer.alloc(SPAN_ROWS * SPAN_BYTES);
  const view = new DataView(pairs.buffer, pairs.byteOffset);
  let filled = 0;
  let written = 0;
  const finish = (): void => {
    if (filled > 0) insert.run(spanId(table, written), pairs.subarray(0, filled));
    written += SPAN_ROWS;
    filled = 0;
  };
  const add = ({ offset, spans }: Batch): void => {
    for (const position of spans) {
      view.setFloat64(filled, offset + position, true);
      filled += SPAN_BYTES / 2;
      if (filled === pairs.length) finish();
    }
  };
  return { add, finish };
}

function cellWriter(
  db: Database,
  table: string,
  slots: Map<KeyNode, number>,
): (nodes: KeyNode[], batch: Batch) => void {
  let declared = 0;
  /** By their columns, as a column that few records have comes and goes from batch to batch. */
  const inserters = new Map<string, InsertRows>();

  return (nodes, { bytes, spans }) => {
    const records = spans.length / 2;
    // A row costs a byte for each SQL column, so small sparse records get fewer of them.
    const room = Math.min(MAX_SLOTS, MIN_SLOTS + bytes.length / records);
    for (const node of nodes) if (!slots.has(node) && slots.size < room) slots.set(node, slots.size);
    const wanted = Array.from(
      { length: Math.max(1, slots.size) - declared },
      (_, index) => `c${declared + index}`,
    );
    if (declared === 0) db.exec(`CREATE TABLE ${table} (${wanted.join(",")})`);
    else for (const column of wanted) db.exec(`ALTER TABLE ${table} ADD ${column}`);
    declared += wanted.length;

    const stored = nodes.filter((node) => slots.has(node));
    stored.sort((a, b) => (slots.get(a) as number) - (slots.get(b) as number));
    const names = stored.length > 0 ? stored.map((node) => `c${slots.get(node)}`) : ["c0"];
    if (inserters.size > MAX_INSERTERS) inserters.clear();
    const insert = inserters.get(names.join()) ?? rowInserter(db, table, names);
    inserters.set(names.join(), insert);
    const width = names.length;
    const cells: Cell[] = new Array(records * width).fill(null);
    stored.forEach(({ cells: own, rows }, column) => {
      for (let index = 0; index < own.length; index++)
        cells[(rows[index] as number) * width + column] = own[index] as Cell;
    });
    insert(cells);
  };
}

/** Flattens, stores and profiles one table. `used` counts the columns of the whole result. */
export function writeTable(
  db: Database,
  table: number,
  batches: Iterable<Batch>,
  used: { columns: number },
): void {
  const flattener = new Flattener(used);
  const allowance = createAllowance();
  const tallies = new Map<KeyNode, ColumnTally>();
  const branches = new Map<KeyNode, number>();
  const slots = new Map<KeyNode, number>();
  const spans = spanWriter(db, table);
  const writeCells = cellWriter(db, `t${table}`, slots);

  let records = 0;
  for (const batch of batches) {
    if (batch.spans.length === 0) continue;
    const nodes = flattener.flatten(batch);
    for (const node of nodes) branches.set(node, (branches.get(node) ?? 0) + node.branches);
    const filled = nodes.filter((node) => node.cells.length > 0);
    for (const node of filled) {
      if (!tallies.has(node)) tallies.set(node, new ColumnTally(allowance));
      tallies.get(node)?.add(node.cells);
    }
    writeCells(filled, batch);
    spans.add(batch);
    records += batch.spans.length / 2;
  }
  spans.finish();
  if (records === 0) db.exec(`CREATE TABLE t${table} (c0)`);

  const names = columnNames([...tallies.keys()].map((node) => node.path));
  const columns = [...tallies].map(([node, tally], index): StoredColumn => {
    const objects = branches.get(node) as number;
    tally.addBranches(objects);
    // Where a key also holds objects, its SQL column would show them as null.
    const slot = objects > 0 ? undefined : slots.get(node);
    return { path: node.path, slot, ...tally.finish(names[index] as string, records) };
  });
  db.prepare("INSERT INTO tables VALUES (?, ?, ?)").run(table, records, stringifyJson(columns));
}
