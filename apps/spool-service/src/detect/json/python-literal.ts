// Python servers often send `str(rows)`. It is rewritten token by token, and anything unknown leaves it as text.

import {
  type Found,
  mapIndexes,
  type Recogniser,
  recordWriter,
  type Source,
  searchConverted,
  tablePath,
} from "../search.js";
import { Outline } from "./outline.js";
import { OPEN_ARRAY } from "./scan.js";
import { sheet } from "./sheet.js";

const MAX_BYTES = 32 * 1024 * 1024;
const BEGINNING = /^\s*(\[\s*)?\{\s*'/;
/** Rows as a database's cursor gives them: `[(1, 'a'), …]`, `[[1, 'a'], …]`, or a tuple on each line. */
const TUPLES = /^\s*([[(]\s*)?\([^()\n]|^\s*\[\s*\[[^"[\]]*'/;

const STRING = /'[^'\\\n]*(?:\\.[^'\\\n]*)*'|"[^"\\\n]*(?:\\.[^"\\\n]*)*"/.source;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?/i.source;
/** Such as `Decimal('1.5')`, with up to two more calls inside. */
const CALL = /[A-Za-z][\w.]{0,80}\((?:[^()\n]|\((?:[^()\n]|\([^()\n]{0,200}\)){0,200}\)){0,400}\)/.source;
const TOKEN = new RegExp(`(${STRING})|(${CALL})|(\\s+|[[\\]{}:]|${NUMBER})|,\\)|[(),]|-?[A-Za-z]+`, "y");
const DECIMAL = new RegExp(`^Decimal\\('(${NUMBER})'\\)$`, "i");
/** Such as `datetime.date(2024, 1, 31)` or `datetime.datetime(2024, 1, 31, 8, 0)`. */
const DATE = /^datetime\.date(time)?\((\d+(?:, \d+){2,6})(, tzinfo=datetime\.timezone\.utc)?\)$/;

const WORDS = new Map(
  Object.entries({
    True: "true",
    False: "false",
    None: "null",
    nan: "NaN",
    inf: "Infinity",
    "-inf": "-Infinity",
    "(": "[",
    ")": "]",
    ",)": "]",
    ",": ",",
  }),
);
const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t", "\\": "\\", "'": "'", '"': '"' };

function stringJson(literal: string): string {
  const text = literal
    .slice(1, -1)
    .replace(/\\(x[\da-f]{2}|u[\da-f]{4}|U00(?:0[\da-f]|10)[\da-f]{4}|.)/g, (whole, code: string) =>
      code.length > 1 ? String.fromCodePoint(Number.parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? whole),
    );
  return JSON.stringify(text);
}

function isoDate(call: string): string | undefined {
  const [, hasTime, numbers, utc] = DATE.exec(call) ?? [];
  if (!numbers) return undefined;
  const parts = numbers.split(", ");
  const part = (index: number, width = 2): string => (parts[index] ?? "").padStart(width, "0");
  const day = `${part(0, 4)}-${part(1)}-${part(2)}`;
  const fraction = parts[6] ? `.${part(6, 6)}` : "";
  return hasTime ? `${day}T${part(3)}:${part(4)}:${part(5)}${fraction}${utc ? "Z" : ""}` : day;
}

/** An object of any other class is kept as the text that Python wrote. */
function callJson(call: string): string {
  const uuid = /^UUID\('([\da-f-]+)'\)$/.exec(call)?.[1];
  return DECIMAL.exec(call)?.[1] ?? JSON.stringify(uuid ?? isoDate(call) ?? call);
}

function toJson(text: string): string | undefined {
  const parts: string[] = [];
  for (TOKEN.lastIndex = 0; TOKEN.lastIndex < text.length; ) {
    const [token = "", string, call, same] = TOKEN.exec(text) ?? [];
    const json = string ? stringJson(string) : call ? callJson(call) : (same ?? WORDS.get(token));
    if (json === undefined) return undefined;
    parts.push(json);
  }
  return parts.join("");
}

/** Rows without names, unless the first has them. Their values keep their types. */
function tupleTable(json: string, { bytes, path }: Source): Found | undefined {
  try {
    JSON.parse(json);
  } catch {
    // Code and prose begin with brackets too.
    return undefined;
  }
  const list = new Outline(Buffer.from(json), 0);
  if (list.length < 2 || !list.every((index) => list.kind(index) === OPEN_ARRAY)) return undefined;
  const rowAt = (index: number): Outline => list.inner(index) as Outline;
  const width = rowAt(0).length;
  const write = recordWriter(Array.from({ length: width }, (_, index) => `column_${index + 1}`));
  const records = mapIndexes(list.length, (index) => {
    const row = rowAt(index);
    return write(row.map((cell) => row.text(cell)));
  });
  const isEven = width > 0 && list.every((index) => rowAt(index).length === width);
  const found = sheet(list, path) ?? { tables: isEven ? [{ path: tablePath(path), records }] : [] };
  const tables = found.tables.map((table) => ({
    ...table,
    shape: "python",
    bytes: bytes.length,
    wasLines: true,
  }));
  return tables.length > 0 ? { ...found, tables } : undefined;
}

/** Dictionaries or tuples, or a list of them, as Python prints them. */
export const pythonLiteral: Recogniser = (source, search) => {
  const { bytes } = source;
  if (bytes.length <= search.tableBytes || bytes.length > MAX_BYTES) return undefined;
  const head = bytes.toString("latin1", 0, 100);
  if (TUPLES.test(head)) {
    const text = bytes.toString().trim();
    const json = toJson(/^[[(]\s*[[(]/.test(text) ? text : `[${text.replace(/\),?\r?\n/g, "),")}]`);
    return json === undefined ? undefined : tupleTable(json, source);
  }
  const json = BEGINNING.test(head) ? toJson(bytes.toString()) : undefined;
  return json === undefined ? undefined : searchConverted(json, "python", source, search);
};
