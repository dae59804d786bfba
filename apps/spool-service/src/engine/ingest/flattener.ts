// Records go from bytes straight to cells. Building their objects first is slower.
import { checkLimit, LIMITS, parseJson, stringifyJson } from "@spindl/contracts";
import { CLOSE_OBJECT, COLON, COMMA, OPEN_OBJECT } from "../../detect/json/scan.js";
import { CellBytes } from "../tally/cell-list.js";
import { toCell } from "../values/cell.js";
import { type Batch, batchOf } from "./batches.js";
import { JsonCursor } from "./json-cursor.js";
import { KeyNode } from "./key-node.js";

/** Long names take memory too, so every so many characters count as another column. */
const CHARS_PER_COLUMN = 500;
const EMPTY_OBJECT = toCell({});

class RepeatedKey extends Error {}

/** Turns records into lists of cells, one for each dotted column. */
export class Flattener {
  /** The bytes that the current batch's cells lie in. */
  readonly bytes = new CellBytes();
  private readonly root = new KeyNode([]);
  private touched: KeyNode[] = [];
  private serial = 0;
  private row = 0;

  /** `used` counts the columns of all tables in the result. */
  constructor(private readonly used: { columns: number }) {}

  /** The keys that these records have, in their order, holding their cells until the next call. */
  flatten({ bytes, spans }: Batch): KeyNode[] {
    for (const node of this.touched) node.clear();
    this.touched = [];
    this.bytes.begin(bytes);
    const cursor = new JsonCursor(bytes, this.bytes);
    try {
      for (this.row = 0; this.row * 2 < spans.length; this.row++) {
        cursor.at = spans[this.row * 2] as number;
        this.readRecord(cursor);
        if (cursor.at !== spans[this.row * 2 + 1]) throw cursor.fault();
      }
      return this.touched;
    } catch (error) {
      if (!(error instanceof RepeatedKey)) throw error;
      // The last value of a repeated key counts, as it does for JSON.parse.
      const texts = spans.flatMap((start, at) =>
        at % 2 ? [] : bytes.toString("utf8", start, spans[at + 1]),
      );
      const withoutRepeats = texts.map((text) => stringifyJson(parseJson(text)));
      return this.flatten(batchOf(withoutRepeats, 0));
    }
  }

  private readRecord(cursor: JsonCursor): void {
    this.serial++;
    if (cursor.take(OPEN_OBJECT)) {
      if (!cursor.take(CLOSE_OBJECT)) this.readMembers(cursor, this.root, 1);
      return;
    }
    if (cursor.readCell(this.root.cells, this.row, 0)) this.markValue(this.root);
  }

  private readMembers(cursor: JsonCursor, parent: KeyNode, depth: number): void {
    if (depth > LIMITS.nesting.max) checkLimit("nesting", depth);
    let position = 0;
    do {
      let node = parent.order[position];
      cursor.peek();
      if (node === undefined || !cursor.takeAll(node.label)) {
        node = this.child(parent, cursor.key());
        cursor.expect(COLON);
        parent.order[position] = node;
      }
      position++;
      if (node.lastRecord === this.serial) throw new RepeatedKey();
      node.lastRecord = this.serial;

      if (!cursor.take(OPEN_OBJECT)) {
        this.markValue(node);
        cursor.readCell(node.cells, this.row, depth);
      } else if (cursor.take(CLOSE_OBJECT)) {
        this.markValue(node);
        node.cells.addCell(this.row, EMPTY_OBJECT, this.bytes);
      } else {
        this.touch(node);
        node.branches++;
        this.readMembers(cursor, node, depth + 1);
      }
    } while (cursor.take(COMMA));
    cursor.expect(CLOSE_OBJECT);
  }

  private child(parent: KeyNode, key: string): KeyNode {
    const known = parent.children.get(key);
    if (known) return known;
    const node = new KeyNode([...parent.path, key]);
    parent.children.set(key, node);
    const chars = node.path.reduce((sum, part) => sum + part.length + 1, 0);
    this.used.columns += 1 + Math.floor(chars / CHARS_PER_COLUMN);
    checkLimit("columns", this.used.columns);
    return node;
  }

  private touch(node: KeyNode): void {
    if (!node.hasValue && node.branches === 0) this.touched.push(node);
  }

  private markValue(node: KeyNode): void {
    this.touch(node);
    node.hasValue = true;
  }
}
