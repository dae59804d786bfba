import { type Recogniser, tablePath } from "../search.js";
import { totalNotes, typedRecords } from "./cell-types.js";
import { lineSpans } from "./lines.js";

/** The line under a table's header. */
export const isRule = (line: string): boolean =>
  /^[\s|:-]+$/.test(line) && line.includes("|") && line.includes("-");

function cellsOf(line: string): string[] {
  const inner = line.trim().replace(/^\||(?<!\\)\|$/g, "");
  return inner.split(/(?<!\\)\|/).map((cell) => cell.trim().replaceAll("\\|", "|"));
}

/** A source that is one Markdown table and nothing else. */
export const markdownTable: Recogniser = ({ bytes, path }, search) => {
  function* filledLines(): Generator<string> {
    for (const [start, end] of lineSpans(bytes)) {
      const line = bytes.toString("utf8", start, end);
      if (line.trim()) yield line;
    }
  }
  function* rows(): Iterable<string[]> {
    let number = 0;
    for (const line of filledLines()) if (++number > 2) yield cellsOf(line);
  }

  if (bytes.length <= search.tableBytes) return undefined;
  const [header, rule] = filledLines();
  if (!header || !rule || !isRule(rule)) return undefined;
  const names = cellsOf(header);
  let number = 0;
  let last = names;
  for (const line of filledLines()) {
    number++;
    if (!line.includes("|") || (number > 2 && isRule(line) && line.includes("---"))) return undefined;
    last = cellsOf(line);
    const { length } = last;
    if (length === names.length) continue;
    search.doubts.add(
      `Line ${number} of a Markdown table has ${length} cells, not ${names.length}, so it is kept as text.`,
    );
    return undefined;
  }
  const { records, doubts } = typedRecords(names, rows);
  const notes = totalNotes(last[0]);
  return {
    tables: [{ path: tablePath(path), shape: "markdown", bytes: bytes.length, records, doubts }],
    notes,
  };
};
