import { CellList } from "../tally/cell-list.js";

/** A key at its place in the records. It is a column once it has held anything but an object with members. */
export class KeyNode {
  readonly children = new Map<string, KeyNode>();
  /** The children as the last record ordered them, which spares most look-ups. */
  readonly order: KeyNode[] = [];
  /** The key as JSON, followed by its colon. */
  readonly label: Buffer;
  /** The serial number of the last record that had it. */
  lastRecord = -1;
  /** For the current batch: its cells, whether it held any value (null too), and how often an object with members. */
  readonly cells = new CellList();
  hasValue = false;
  branches = 0;

  constructor(readonly path: string[]) {
    this.label = Buffer.from(`${JSON.stringify(path.at(-1) ?? "")}:`);
  }

  clear(): void {
    this.cells.length = 0;
    this.hasValue = false;
    this.branches = 0;
  }
}
