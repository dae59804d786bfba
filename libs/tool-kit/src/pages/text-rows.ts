// The service decides what a table is. Here rows are only counted, and the last one's cells read, to turn the page.
import Papa from "papaparse";

const DELIMITERS = ["\t", ",", ";"];
const MAX_LINES_ABOVE = 6;
const COLUMN_NAME = /^([\p{L}_#@][\p{L}\p{N}_.()/%#-]*( [\p{L}\p{N}_.()/%#-]+){0,3})?$/u;
const MARKDOWN_HEAD = /^(\|.*\|)[ \t]*\r?\n\|[-:| ]+\|[ \t]*(?:\r?\n|$)/m;

export interface TextRows {
  header: string[];
  rows: string[][];
  /** Where the header begins, and where the rows begin and end. */
  start: number;
  body: number;
  end: number;
}

function markdownCells(line: string): string[] {
  const inner = line.trim().replace(/^\||\|$/g, "");
  return inner.split(/(?<!\\)\|/).map((cell) => cell.trim());
}

function markdownRows(text: string): TextRows | undefined {
  const head = MARKDOWN_HEAD.exec(text);
  if (!head) return undefined;
  const body = head.index + head[0].length;
  const length = text.slice(body).search(/(^|\r?\n)(?!\|)/);
  const end = length < 0 ? text.length : body + length;
  const lines = end > body ? text.slice(body, end).split("\n") : [];
  return {
    header: markdownCells(head[1] ?? ""),
    rows: lines.map(markdownCells),
    start: head.index,
    body,
    end,
  };
}

function delimitedRows(text: string, start: number, line: string, delimiter: string): TextRows | undefined {
  const [header = []] = Papa.parse<string[]>(line.trimEnd(), { delimiter, newline: "\n" }).data;
  if (header.filter(Boolean).length < 2 || !header.every((name) => COLUMN_NAME.test(name))) return undefined;
  const body = start + line.length;
  const found: TextRows = { header, rows: [], start, body, end: body };
  // A line that may be prose counts only once a row follows it.
  let doubtful: string[][] = [];
  let ragged = 0;
  Papa.parse<string[]>(text.slice(body), {
    delimiter,
    newline: line.endsWith("\r\n") ? "\r\n" : "\n",
    step({ data, meta }) {
      // A comma in prose has a space after it, and most commas in a row have none.
      const isProse = delimiter === "," && data.slice(1).every((cell) => cell.startsWith(" "));
      const isCutShort = doubtful.length === 0 && data.length > 1 && !/^[\w ]+[:=]/.test(data[0] ?? "");
      if (isProse || (data.length < header.length && !isCutShort)) return void doubtful.push(data);
      ragged += doubtful.length + Number(data.length > header.length);
      for (const row of [...doubtful, data]) if (row.length > 1) found.rows.push(row);
      found.end = body + meta.cursor;
      doubtful = [];
    },
  });
  if (found.rows.length > 0) found.end = text.slice(0, found.end).replace(/\r?\n$/, "").length;
  return ragged > 1 + found.rows.length / 4 ? undefined : found;
}

/** The Markdown, CSV or TSV table of a page, which may have a few lines of prose around it. */
export function textRows(text: string): TextRows | undefined {
  const markdown = markdownRows(text);
  if (markdown) return markdown;
  let start = text.startsWith("\ufeff") ? 1 : 0;
  for (let above = 0; above <= MAX_LINES_ABOVE && start < text.length; above++) {
    const lineBreak = text.indexOf("\n", start);
    const line = text.slice(start, lineBreak < 0 ? undefined : lineBreak + 1);
    for (const delimiter of DELIMITERS.filter((one) => line.includes(one))) {
      const found = delimitedRows(text, start, line, delimiter);
      if (found) return found;
    }
    start += line.length;
  }
  return undefined;
}
