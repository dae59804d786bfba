import { messageOf } from "@spindl/contracts";
import type * as Toon from "@toon-format/toon";
import { headLines, load, type Recogniser, searchConverted, withDoubt } from "../search.js";

const MAX_BYTES = 32 * 1024 * 1024;
/** `issues[400]{id,name}:`, or `issues[400]:` above a list. */
export const TOON_HEADER = /^ *("[^"]*"|[\w.-]*)\[\d+:?[\t|]?\](\{.*\})?:\s*$/;
const MEMBER = /^ *("[^"]*"|[\w.-]+)(\[\d+[\t|]?\])?:( |$)/;
/** The decoder would round long numbers, so they pass through it as text behind this private character. */
const MARK = "\uf8f0";
const LONG_NUMBER =
  /(?<=[,|\t ])-?[1-9]\d*(?<=\d{16})(?=[,|\t\r\n]|$)|(?<=[,|\t ])(?=-?[\d.]{17})-?(0|[1-9]\d*)\.\d+(?=[,|\t\r\n]|$)/g;

function toJson(text: string, strict: boolean): string {
  const { decode }: typeof Toon = load("@toon-format/toon");
  return JSON.stringify(decode(text.replace(LONG_NUMBER, `${MARK}$&`), { strict }))
    .replace(new RegExp(`(?<=[:,[])"${MARK}(-?[\\d.]+)"`, "g"), "$1")
    .replaceAll(MARK, "");
}

/** Token-Oriented Object Notation. */
export const toon: Recogniser = (source, search) => {
  const { bytes } = source;
  if (bytes.length <= search.tableBytes || bytes.length > MAX_BYTES) return undefined;
  const firstOther = headLines(bytes).find((line) => TOON_HEADER.test(line) || (line && !MEMBER.test(line)));
  if (!TOON_HEADER.test(firstOther ?? "") || bytes.includes(MARK)) return undefined;
  const text = bytes.toString();
  let fault: string | undefined;
  for (const strict of [true, false]) {
    try {
      const found = searchConverted(toJson(text, strict), "toon", source, search);
      return fault
        ? withDoubt(found, `This TOON is faulty (${fault}), so rows or cells may be missing.`)
        : found;
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      fault ??= messageOf(error).slice(0, 100);
    }
  }
  search.doubts.add(`This looks like TOON but cannot be read (${fault}), so it is kept as text.`);
  return undefined;
};
