// Cells of CSV and Markdown tables have no types, so each column gets the one that its cells agree on.
import type { Doubt } from "../detection.js";
import { recordWriter } from "../search.js";

interface NumberStyle {
  pattern: RegExp;
  toJson(cell: string): string;
}

const POINT: NumberStyle = {
  pattern: /^[+-]?((0|[1-9]\d*)(\.\d+)?|\.\d+|[1-9]\d{0,2}(,\d{3})+(\.\d+)?)([eE][+-]?\d+)?$/,
  toJson: (cell) => cell.replace(/^\+|,/g, "").replace(/^(-?)\./, "$10."),
};
const COMMA: NumberStyle = {
  pattern: /^[+-]?(0|[1-9]\d*|[1-9]\d{0,2}([. \u00a0\u202f]\d{3})+)(,\d+)?([eE][+-]?\d+)?$/,
  toJson: (cell) => cell.replace(/^\+|[.\s]/g, "").replace(",", "."),
};

/** 31/01/2024, 31 Jan 2024 or Jan 31, 2024. */
export const LOCAL_DATE =
  /^(\d\d?[./-]\d\d?[./-]\d{4}|\d\d?\/\d\d?\/\d\d|\d\d?[ -][A-Z][a-z]{2,8}[ -]\d{4}|[A-Z][a-z]{2,8} \d\d?,? \d{4})\b/;

const PATTERNS = {
  point: POINT.pattern,
  comma: COMMA.pattern,
  /** A thousand or so in one style and a small fraction in the other. */
  ambiguous: /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/,
  grouped: /^[+-]?\d+,\d/,
  /** Postcodes, telephone numbers, and Slack's message ids, whose last zeros matter. */
  code: /^(0\d+|\+\d{7,}|1\d{9}\.\d{6})$/,
  /** `192.168.100.200` also spells a number with thousands separators. */
  address: /^((25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(\.(?!$)|$)){4}$/,
  fraction: /^\d+\.\d+$/,
  boolean: /^(true|false)$/i,
  localDate: LOCAL_DATE,
  decorated: /^[(\u2212-]?(\p{Sc}\s?-?\d[\d.,' ]*|\d[\d.,'\s]*(\p{Sc}|%|-)?)\)?$/u,
};

type Tally = Record<keyof typeof PATTERNS | "filled", number>;

function tally(rows: Iterable<string[]>, width: number): Tally[] {
  const patterns = Object.entries(PATTERNS) as [keyof typeof PATTERNS, RegExp][];
  const zeros = Object.fromEntries(patterns.map(([name]) => [name, 0]));
  const tallies = Array.from({ length: width }, () => ({ ...zeros, filled: 0 }) as Tally);
  for (const row of rows) {
    tallies.forEach((counts, index) => {
      const cell = row[index]?.trim();
      if (!cell) return;
      counts.filled++;
      if (cell.length > 400) return;
      for (const [name, pattern] of patterns) if (pattern.test(cell)) counts[name]++;
    });
  }
  return tallies;
}

interface ColumnType {
  toJson(cell: string): string;
  note?: string;
}

const asText = (cell: string): string => JSON.stringify(cell);

/** Version 1.10 is not 1.1. */
const VERSION = /(^|[\W_])version$/i;

function columnType(name: string, counts: Tally, prefersComma: boolean): ColumnType {
  const { filled, point, comma } = counts;
  if (filled > 0 && counts.boolean === filled) return { toJson: (cell) => cell.trim().toLowerCase() };
  if (counts.localDate > filled / 2) {
    return {
      toJson: asText,
      note: "has dates that do not begin with the year; they compare and sort as text",
    };
  }
  if (counts.code > 0 || counts.address > filled / 2 || (counts.fraction > 0 && VERSION.test(name)))
    return { toJson: asText };
  const numbers = Math.max(point, comma);
  if (numbers <= filled / 2) {
    const note =
      counts.decorated > filled / 2 ? "has numbers with units or separators; they stay text" : undefined;
    return { toJson: asText, note };
  }

  const style = comma > point || (comma === point && prefersComma) ? COMMA : POINT;
  const toJson = (cell: string): string =>
    style.pattern.test(cell.trim()) ? style.toJson(cell.trim()) : asText(cell);
  if (comma === point && counts.ambiguous > 0 && (prefersComma || counts.grouped > 0)) {
    return {
      toJson,
      note: `has numbers that can be read two ways; "${style === COMMA ? "," : "."}" is taken as the decimal mark`,
    };
  }
  const note =
    numbers < filled ? `has ${filled - numbers} cells that are not plain numbers; they stay text` : undefined;
  return { toJson, note };
}

/** A report's last row may sum up the others. */
export function totalNotes(firstCell = ""): string[] {
  return /^[\s*_]*(grand |sub)?(totals?|sum)(?![a-z\d])/i.test(firstCell)
    ? ["The last row looks like a total, and counts as a record unless it is filtered out."]
    : [];
}

/** `rows` is read twice: once for the types, and once for the records. An empty cell is null. */
export function typedRecords(
  names: string[],
  rows: () => Iterable<string[]>,
  semicolons = false,
): { records: Iterable<string>; doubts: Doubt[] } {
  const tallies = tally(rows(), names.length);
  // Where a column could be read either way, the columns that cannot decide it.
  const votes = tallies.reduce(
    (sum, { comma, point, address }) => sum + (address ? 0 : Math.sign(comma - point)),
    0,
  );
  const types = tallies.map((counts, index) =>
    columnType(names[index] as string, counts, votes === 0 ? semicolons : votes > 0),
  );
  const write = recordWriter(names);
  function* records(): Iterable<string> {
    for (const row of rows()) {
      yield write(types.map(({ toJson }, index) => (row[index]?.trim() ? toJson(row[index]) : "null")));
    }
  }
  const doubts = names.flatMap((name, index) => {
    const note = types[index]?.note;
    return note ? [{ note: `Column ${JSON.stringify(name)} ${note}.`, columns: [name] }] : [];
  });
  return { records: records(), doubts };
}
