// Rows are made from the records' own JSON, so every value comes back as it was sent.
import {
  checkLimit,
  isJsonObject,
  type JsonObject,
  type JsonValue,
  parseJson,
  ROW_COLUMN,
  type Row,
} from "@spindl/contracts";
import { type Table, whileOpen } from "../store/open-result.js";
import { evaluate } from "./evaluate.js";
import { operandOf } from "./operand.js";
import { isPlain, parseReference } from "./reference.js";

const MAX_REPLY_BYTES = 16 * 1024 * 1024;

interface NameNode {
  column?: { name: string; order: number };
  children: Map<string, NameNode>;
}

const namesOf = whileOpen((table: Table): NameNode => {
  const root: NameNode = { children: new Map() };
  table.columns.forEach(({ path, profile }, order) => {
    let node = root;
    for (const key of path) {
      const child = node.children.get(key) ?? { children: new Map() };
      node.children.set(key, child);
      node = child;
    }
    node.column = { name: profile.name, order };
  });
  return root;
});

/** The JSON of as many of the rows as fit in one reply, and at least of the first. */
export function leadingRecords(
  table: Table,
  rows: Iterable<number>,
  maxBytes = MAX_REPLY_BYTES,
): [row: number, json: Buffer][] {
  const records: [number, Buffer][] = [];
  let bytes = 0;
  for (const row of rows) {
    const json = table.recordBytes(row);
    bytes += json.length;
    if (bytes > maxBytes && records.length > 0) break;
    records.push([row, json]);
  }
  return records;
}

function flatRows(table: Table, records: [number, Buffer][]): { columns: string[]; results: Row[] } {
  const root = namesOf(table);
  const present = new Set<NonNullable<NameNode["column"]>>();
  /** Gives the number of members. */
  function addMembers(cells: Row, parent: NameNode, object: JsonObject): number {
    let members = 0;
    for (const key in object) {
      members++;
      const node = parent.children.get(key);
      const value = object[key] as JsonValue;
      if (node && !(isJsonObject(value) && addMembers(cells, node, value) > 0)) addCell(cells, node, value);
    }
    return members;
  }
  function addCell(cells: Row, { column }: NameNode, value: JsonValue): void {
    if (!column) return;
    present.add(column);
    if (column.name !== "__proto__") cells[column.name] = value;
    else Object.defineProperty(cells, column.name, { value, enumerable: true });
  }

  const results = records.map(([row, json]) => {
    const cells: Row = { [ROW_COLUMN]: row };
    const record = parseJson(json.toString());
    if (isJsonObject(record)) addMembers(cells, root, record);
    else addCell(cells, root, record);
    return cells;
  });
  return { columns: [...present].sort((a, b) => a.order - b.order).map(({ name }) => name), results };
}

/** The named columns of some rows, or else all that each has. */
export function readRows(
  table: Table,
  rows: Iterable<number>,
  named?: string[],
): { columns: string[]; results: Row[] } {
  if (!named?.length) return flatRows(table, leadingRecords(table, rows));
  checkLimit("references", named.length);
  const columns = [...new Set(named)];
  const references = columns.map((name) => parseReference(table, name));
  // Paths and functions can repeat a record's content, so the more there are, the fewer rows fit.
  const copies = 1 + references.filter((reference) => !reference.column || !isPlain(reference)).length;
  const results = leadingRecords(table, rows, MAX_REPLY_BYTES / copies).map(([row, json]): Row => {
    const record = parseJson(json.toString());
    const cells = references.map((reference) => [reference.text, evaluate(reference, record, row) ?? null]);
    return Object.fromEntries([[ROW_COLUMN, row], ...cells]);
  });
  // A path that found nothing here may have a mistyped key, which a look at the whole table shows.
  const isEmpty = (value: JsonValue | undefined): boolean =>
    value === null || (Array.isArray(value) && value.every(isEmpty));
  for (const { text, steps } of references) {
    const hasKey = steps.some((step) => typeof step === "string");
    if (hasKey && results.every((row) => isEmpty(row[text]))) operandOf(table, text);
  }
  return { columns, results };
}
