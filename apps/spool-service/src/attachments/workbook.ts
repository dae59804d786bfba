// Reads the cells of an xlsx workbook as text. Libraries for that drop its merged cells, errors and percentages.
import type { Row } from "../detect/grid/grid.js";
import { builtInFormat, type NumberWriter, numberWriter } from "./number-formats.js";
import type { Unpacking } from "./opened.js";
import { WorkbookParts, type XmlVisitor } from "./workbook-parts.js";

const MAX_COLUMNS = 16_384;

export interface Sheet {
  name: string;
  /** Its rows that have a value, and one empty row for each gap between them. */
  rows: Row[];
  doubts: string[];
}

interface Book {
  parts: WorkbookParts;
  unpacking: Unpacking;
  strings: string[];
  /** By the index of a cell's style. */
  writers: NumberWriter[];
}

const isTrue = (flag: string | undefined): boolean => flag === "1" || flag === "true";

/** A character that XML cannot hold is written as `_x000D_`. */
const unescaped = (text: string): string =>
  text.replace(/_x([\da-f]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));

/** `C7` is in column 2. */
function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++)
    column = column * 26 + (reference.charCodeAt(at) & 31);
  if (column < 1 || column > MAX_COLUMNS) throw new Error(`there is no cell ${reference}`);
  return column - 1;
}

const rowOf = (reference: string): number => Number(reference.replace(/\D/g, ""));

/** Gathers the text of each `holder` element: its value or its runs, without their phonetic guides. */
function gathering(holder: string, take: (text: string) => void, open?: XmlVisitor["open"]): XmlVisitor {
  let text = "";
  let [isValue, isHint] = [false, false];
  return {
    open(name, attributes, decode) {
      if (name === "rPh") isHint = true;
      isValue = name === "v" || (name === "t" && !isHint);
      open?.(name, attributes, decode);
    },
    text(piece) {
      if (isValue) text += piece;
    },
    close(name) {
      isValue = false;
      if (name === "rPh") isHint = false;
      if (name !== holder) return;
      take(text);
      text = "";
    },
  };
}

function numberWriters(elements: ReturnType<WorkbookParts["elements"]>, epoch: 1900 | 1904): NumberWriter[] {
  const codes = new Map<string | undefined, string | undefined>();
  const writers: NumberWriter[] = [];
  let list = "";
  for (const { name, attributes } of elements) {
    const { numFmtId, formatCode } = attributes;
    if (["numFmts", "cellStyleXfs", "cellXfs", "dxfs"].includes(name)) list = name;
    else if (name === "numFmt" && list === "numFmts") codes.set(numFmtId, formatCode);
    else if (name === "xf" && list === "cellXfs")
      writers.push(numberWriter(codes.get(numFmtId) ?? builtInFormat(Number(numFmtId)), epoch));
  }
  return writers;
}

const GENERAL = numberWriter("", 1900);

function cellText(value: string, type: string, style: number, { strings, writers }: Book): string {
  if (value === "") return "";
  if (type === "n") return Number.isFinite(Number(value)) ? (writers[style] ?? GENERAL)(value) : value;
  if (type === "b") return isTrue(value) ? "TRUE" : "FALSE";
  const text = type === "s" ? strings[Number(value)] : unescaped(value);
  if (text === undefined) throw new Error(`text ${value} is missing`);
  return text;
}

/** A label that is merged over several rows belongs to each. An amount does not, as it would be summed again. */
function fillMerged(rows: Map<number, Row>, ranges: string[], unpacking: Unpacking): void {
  for (const range of ranges) {
    const [from = "", to = from] = range.split(":");
    const column = columnOf(from);
    const label = rows.get(rowOf(from))?.[column];
    const isAmount = /^-?[\d.]+%?$/.test(label ?? "") && !/^(19|20)\d\d$/.test(label ?? "");
    for (let number = rowOf(from) + 1; label && !isAmount && number <= rowOf(to); number++) {
      const row = rows.get(number);
      if (!row) break;
      unpacking.take(label.length + column);
      while (row.length <= column) row.push("");
      row[column] ||= label;
    }
  }
}

function readSheet(path: string, book: Book): Omit<Sheet, "name"> {
  const numbered = new Map<number, Row>();
  const merged: string[] = [];
  const counts = { uncomputed: 0, hidden: 0 };
  let [row, number, column, type, style]: [Row, number, number, string, number] = [[], 0, -1, "n", 0];
  let [isFormula, isHidden] = [false, false];
  function take(value: string): void {
    if (isFormula && value === "" && type !== "str") counts.uncomputed++;
    const text = cellText(value, type, style, book);
    if (text === "") return;
    if (row.length === 0) numbered.set(number, row);
    if (row.length === 0 && isHidden) counts.hidden++;
    // A few bytes can stand for a long shared text, or for thousands of empty cells.
    book.unpacking.take((type === "s" ? text.length : 0) + 8 * Math.max(0, column - row.length));
    while (row.length < column) row.push("");
    row[column] = text;
  }
  const visitor = gathering("c", take, (name, attributes) => {
    if (name === "c") {
      const { r, t = "n", s = 0 } = attributes();
      [column, type, style, isFormula] = [r ? columnOf(r) : column + 1, t, Number(s), false];
    } else if (name === "row") {
      const { r, hidden } = attributes();
      [row, number, column, isHidden] = [[], r ? Number(r) : number + 1, -1, isTrue(hidden)];
    } else if (name === "f") isFormula = true;
    else if (name === "mergeCell") merged.push(attributes().ref ?? "");
  });
  book.parts.visit(path, visitor);
  fillMerged(numbered, merged, book.unpacking);

  const rows: Row[] = [];
  for (const [at, cells] of numbered) {
    if (rows.length > 0 && !numbered.has(at - 1)) rows.push([]);
    rows.push(cells);
  }
  const doubts = [
    counts.uncomputed > 0 && `Formulas that were saved without a value are null: ${counts.uncomputed}.`,
    counts.hidden > 0 && `Rows that the sheet hides are counted too: ${counts.hidden}.`,
  ];
  return { rows, doubts: doubts.filter((doubt) => doubt !== false) };
}

/** A workbook's sheets of cells, in order. Undefined for any other zip archive. */
export function readWorkbook(bytes: Buffer, unpacking: Unpacking): Sheet[] | undefined {
  const parts = new WorkbookParts(bytes, unpacking);
  const main = parts.relatedTo("").find(({ type }) => type === "officeDocument")?.path ?? "xl/workbook.xml";
  if (!/workbook\d*\.xml$/i.test(main) || !parts.has(main)) return undefined;
  const related = parts.relatedTo(main);
  const [strings, styles] = ["sharedStrings", "styles"].map((kind) =>
    related.find(({ type }) => type === kind),
  );
  const elements = parts.elements(main);
  const epoch = elements.some(({ attributes }) => isTrue(attributes.date1904)) ? 1904 : 1900;
  const writers = styles && parts.has(styles.path) ? numberWriters(parts.elements(styles.path), epoch) : [];
  const book: Book = { parts, unpacking, strings: [], writers };
  const addString = (text: string): number => book.strings.push(unescaped(text));
  if (strings && parts.has(strings.path)) parts.visit(strings.path, gathering("si", addString));

  return elements.flatMap(({ name: element, attributes: { name = "", id, state = "visible" } }) => {
    if (element !== "sheet") return [];
    const part = related.find((one) => one.id === id);
    if (!part) throw new Error(`the sheet ${name} is missing`);
    if (part.type !== "worksheet") return [];
    const sheet = { name: unescaped(name), ...readSheet(part.path, book) };
    if (state !== "visible") sheet.doubts.push("This sheet is hidden in its workbook.");
    return sheet;
  });
}
