import { checkLimit, isJsonObject, type JsonObject, type JsonValue } from "@spindl/contracts";
import { type Cell, toCell } from "../cell.js";

/** A key at its place in the records. It is a column once it has held anything but an object with members. */
export class KeyNode {
  children: Map<string, KeyNode> | undefined;
  /** The children as the last record ordered them, which spares most look-ups. */
  readonly order: KeyNode[] = [];
  isColumn = false;
  /** How often it held an object with members. */
  branches = 0;
  /** The current batch's cells, and the index of each one's record. */
  cells: Cell[] = [];
  rows: number[] = [];

  constructor(
    readonly key: string,
    readonly path: string[],
    readonly nameLength: number,
  ) {}
}

/** Long names take memory too, so every so many characters count as another column. */
const CHARS_PER_COLUMN = 500;

/** Turns records into lists of cells, one for each dotted column. */
export class Flattener {
  /** In the order of first appearance. */
  readonly columns: KeyNode[] = [];
  private readonly root = new KeyNode("", [], 0);
  private touched: KeyNode[] = [];

  /** `used` counts the columns of all tables in the result. */
  constructor(private readonly used: { columns: number }) {}

  /** The columns that these records have, holding their cells until the next call. */
  flatten(records: JsonValue[]): KeyNode[] {
    for (const node of this.touched) {
      node.cells = [];
      node.rows = [];
    }
    this.touched = [];
    for (let row = 0; row < records.length; row++) {
      const record = records[row] as JsonValue;
      if (isJsonObject(record)) this.addMembers(this.root, record, row);
      else if (record !== null) this.addCell(this.root, toCell(record), row);
    }
    return this.touched;
  }

  private addMembers(parent: KeyNode, object: JsonObject, row: number): number {
    let position = 0;
    for (const key in object) {
      let node = parent.order[position];
      if (node === undefined || node.key !== key) {
        node = this.child(parent, key);
        parent.order[position] = node;
      }
      position++;
      const value = object[key] as JsonValue;
      if (typeof value === "string" || typeof value === "number") this.addCell(node, value, row);
      else if (isJsonObject(value) && this.addMembers(node, value, row) > 0) node.branches++;
      else this.addCell(node, toCell(value), row);
    }
    return position;
  }

  private child(parent: KeyNode, key: string): KeyNode {
    parent.children ??= new Map();
    const node =
      parent.children.get(key) ?? new KeyNode(key, [...parent.path, key], parent.nameLength + key.length + 1);
    parent.children.set(key, node);
    return node;
  }

  private addCell(node: KeyNode, cell: Cell, row: number): void {
    if (node.cells.length === 0) this.touch(node);
    node.cells.push(cell);
    node.rows.push(row);
  }

  private touch(node: KeyNode): void {
    this.touched.push(node);
    if (node.isColumn) return;
    node.isColumn = true;
    this.columns.push(node);
    this.used.columns += 1 + Math.floor(node.nameLength / CHARS_PER_COLUMN);
    checkLimit("columns", this.used.columns);
  }
}
