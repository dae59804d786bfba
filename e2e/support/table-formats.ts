// Writes rows of cells as servers and programs print them. The first row is the header.
import { encode as toToon } from "@toon-format/toon";
import { stringify as toYaml } from "yaml";

export type Rows = string[][];

export function delimited(rows: Rows, delimiter = ",", quoteAll = false) {
  const needsQuotes = (cell: string) => quoteAll || cell.includes(delimiter) || /["\n]/.test(cell);
  const quoted = (cell: string) => (needsQuotes(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  return rows.map((row) => row.map(quoted).join(delimiter)).join("\n");
}

/** Pads each cell to the width of its column. */
function padded(rows: Rows) {
  const widths = (rows[0] ?? []).map((_, index) =>
    rows.reduce((widest, row) => Math.max(widest, row[index]?.length ?? 0), 0),
  );
  return { widths, cells: rows.map((row) => row.map((cell, index) => cell.padEnd(widths[index]))) };
}

function drawn(rows: Rows, bar: string, dash: string, cross: string, framed: boolean) {
  const { widths, cells } = padded(rows);
  const frame = (line: string, side: string) => (framed ? side + line + side : line);
  const rule = frame(widths.map((width) => dash.repeat(width + 2)).join(cross), cross);
  const [header, ...body] = cells.map((row) => frame(` ${row.join(` ${bar} `)} `, bar));
  return (framed ? [rule, header, rule, ...body, rule] : [header, rule, ...body]).join("\n");
}

const escaped = (cell: string) =>
  cell.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll('"', "&quot;");

/** Formats that are a grid of cells, and so may hold totals. */
export const GRIDS: Record<string, (rows: Rows) => string> = {
  csv: (rows) => delimited(rows),
  "quoted csv": (rows) => delimited(rows, ",", true),
  semicolons: (rows) => delimited(rows, ";"),
  tsv: (rows) => delimited(rows, "\t"),
  pipes: (rows) => delimited(rows, "|"),
  markdown: ([header, ...body]) =>
    [header, header.map(() => "---"), ...body].map((row) => `| ${row.join(" | ")} |`).join("\n"),
  psql: (rows) => drawn(rows, "|", "-", "+", false),
  mysql: (rows) => drawn(rows, "|", "-", "+", true),
  box: (rows) => drawn(rows, "│", "─", "┼", true),
  aligned: (rows) =>
    padded(rows)
      .cells.map((row) => row.join("   ").trimEnd())
      .join("\n"),
  sheet: (rows) =>
    JSON.stringify({ values: rows.map((row) => row.slice(0, row.findLastIndex(Boolean) + 1)) }),
  html: (rows) => {
    const tr = (row: string[], tag: string) =>
      `<tr>${row.map((cell) => `<${tag}>${escaped(cell)}</${tag}>`).join("")}</tr>`;
    return `<table>\n${rows.map((row, index) => tr(row, index === 0 ? "th" : "td")).join("\n")}\n</table>`;
  },
};

const pairs = ([header, ...body]: Rows) =>
  body.map((row) => row.map((cell, index) => [header[index], cell] as const));

const records = (rows: Rows) =>
  pairs(rows).map((record) =>
    Object.fromEntries(
      record.map(([name, cell]) => [name, cell === "" ? null : Number.isNaN(+cell) ? cell : +cell]),
    ),
  );

/** Formats that name each value. */
export const NAMED: Record<string, (rows: Rows) => string> = {
  "xml children": (rows) =>
    `<?xml version="1.0"?>\n<rows>\n${pairs(rows)
      .map(
        (record) =>
          `<row>${record.map(([name, cell]) => `<${name}>${escaped(cell)}</${name}>`).join("")}</row>`,
      )
      .join("\n")}\n</rows>`,
  "xml attributes": (rows) =>
    `<rows>${pairs(rows)
      .map((record) => `<row ${record.map(([name, cell]) => `${name}="${escaped(cell)}"`).join(" ")}/>`)
      .join("")}</rows>`,
  "numbered blocks": (rows) =>
    pairs(rows)
      .map(
        (record, index) =>
          `Record ${index + 1}:\n${record.map(([name, cell]) => `  ${name}: ${cell}`).join("\n")}`,
      )
      .join("\n\n"),
  blocks: (rows) =>
    pairs(rows)
      .map((record) => record.map(([name, cell]) => `${name}: ${cell}`).join("\n"))
      .join("\n\n"),
  yaml: (rows) => toYaml(records(rows)).trimEnd(),
  toon: (rows) => toToon({ rows: records(rows) }),
  jsonl: (rows) =>
    records(rows)
      .map((record) => JSON.stringify(record))
      .join("\n"),
};
