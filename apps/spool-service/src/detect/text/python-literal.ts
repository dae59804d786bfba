// Python servers often send `str(rows)`. It is rewritten token by token, and anything unknown leaves it as text.
import { type Recogniser, searchConverted } from "../search.js";

const MAX_BYTES = 32 * 1024 * 1024;
const BEGINNING = /^\s*(\[\s*)?\{\s*'/;

const STRING = /'[^'\\\n]*(?:\\.[^'\\\n]*)*'|"[^"\\\n]*(?:\\.[^"\\\n]*)*"/.source;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?/i.source;
/** Such as `Decimal('1.5')`, with up to two more calls inside. */
const CALL = /[A-Za-z][\w.]{0,80}\((?:[^()\n]|\((?:[^()\n]|\([^()\n]{0,200}\)){0,200}\)){0,400}\)/.source;
const TOKEN = new RegExp(`(${STRING})|(${CALL})|(\\s+|[[\\]{}:]|${NUMBER})|,\\)|[(),]|-?[A-Za-z]+`, "y");
const DECIMAL = new RegExp(`^Decimal\\('(${NUMBER})'\\)$`, "i");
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

/** Dictionaries, or a list of them, as Python prints them. */
export const pythonLiteral: Recogniser = (source, search) => {
  const { bytes } = source;
  if (bytes.length <= search.tableBytes || bytes.length > MAX_BYTES) return undefined;
  const json = BEGINNING.test(bytes.toString("latin1", 0, 100)) ? toJson(bytes.toString()) : undefined;
  return json === undefined ? undefined : searchConverted(json, "python", source, search);
};
