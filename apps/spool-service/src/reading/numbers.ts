// Numbers as people write them: with separators, a sign in any place, a currency or a unit.
import { type JsonNumber, parseNumber } from "@spindl/contracts";
import { monthOf } from "./calendar.js";
import { SAFE_CHARS, settle } from "./exact-numbers.js";

/** The mark before the decimal places. The other one, a space or an apostrophe may group the thousands. */
export type DecimalMark = "." | ",";

/** A number's text taken apart. What its figure means depends on the decimal mark. */
export interface NumberText {
  negative: boolean;
  /** Digits with their separators. */
  figure: string;
  exponent: string;
  /** Empty where it has none. */
  unit: string;
}

const PLAIN = /^-?(0|[1-9]\d*)(\.\d+)?$/;
const MAX_CHARS = 80;
const [MINUS, POINT, ZERO] = [0x2d, 0x2e, 0x30];

const CURRENCY_CODES = "USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|CNY|INR|BRL|MXN|SEK|NOK|DKK|PLN|CZK|HKD|SGD|KRW|ZAR";
const CURRENCY = new RegExp(`^([A-Z]{0,3}\\p{Sc}|${CURRENCY_CODES}|kr|zł)$`, "u");
const MEASURE = new RegExp(
  `^(${[
    "%|‰|°[CF]?|[kKM]|bn|px|pt|r?em",
    "[nµμumck]?m[²³]?|in|ft|yd|mile|mi|km/h|m/s|mph",
    "[mµk]?g|t|lb|oz|[mc]?[lL]|gal",
    "[nµμum]?s|sec|second|min|minute|h|hr|hour|d|day|week|month|yr|year",
    "[kKMGTP]i?[Bb](ps|/s)?|[KMGT]i|G|byte|[kMG]?Hz|[mkMG]?Wh?|kcal|rpm|hPa|dB",
  ].join("|")})s?$`,
);
const DECORATED = new RegExp(
  [
    "^(?<open>\\()?(?<sign>[-+−–])?",
    `(?<before>[A-Z]{0,3}\\p{Sc}|(?:${CURRENCY_CODES})(?=\\s))?\\s?(?:(?<innerSign>[-−–])|(?<innerOpen>\\())?`,
    "(?<figure>[.,]?\\d+(?:(?:[.,'’]|\\p{Zs})\\d+)*)(?:(?<exponent>[eE][-+]?\\d{1,3})|\\.$)?",
    "(?:(?<gap>\\s?)(?<after>[\\p{Sc}%‰]|[°\\p{L}][\\p{L}²³/]{0,11}))?",
    "(?<lastSign>-)?(?<close>\\))?$",
  ].join(""),
  "u",
);
// biome-ignore format: a power to a line
const POWERS: Record<string, number> = {
  k: 3, thousand: 3,
  m: 6, mn: 6, million: 6,
  b: 9, bn: 9, billion: 9,
  tn: 12, trillion: 12,
};
const MULTIPLIER = new RegExp(`(?<=\\d)\\s?(${Object.keys(POWERS).join("|")})(?=(\\s?\\p{Sc})?\\)?$)`, "iu");
/** Without a currency, `m` may be metres, and `K` or `B` bytes. */
const SURE_MULTIPLIER = /^(k|bn|\w{7,})$/;
/** As on a bank statement, where `CR` marks what is above zero. */
const DEBIT = /\s?(?<!\p{L})DR\.?$/iu;
const FIGURES: Record<DecimalMark, RegExp> = {
  // The last way to group is India's: 12,34,567.
  ".": /^(0|[1-9]\d*|[1-9]\d{0,2}([,'’\s]\d{3})+|[1-9]\d?(,\d\d)+,\d{3})?(\.\d+)?$/,
  ",": /^(0|[1-9]\d*|[1-9]\d{0,2}([.'’\s]\d{3})+)(,\d+)?$/,
};

/** True for "42.5", as JSON would write it, and false for "00501" and "1e3". */
export const isPlainNumber = (text: string): boolean => PLAIN.test(text);

export const isCurrency = (unit: string): boolean => CURRENCY.test(unit);

/** Any word may follow a number, but only these show that a column of different words is one of amounts. */
export const isKnownUnit = (unit: string): boolean => isCurrency(unit) || MEASURE.test(unit);

/** `1 day` and `2 days` have one unit, while `1 m` and `2 ms` do not. */
export const singular = (unit: string): string => unit.replace(/(?<=\p{L}{2})(?<!bp|\/)s$/u, "");

/** The value of a number in JSON's spelling. */
export const plainValue = (json: string): JsonNumber =>
  json.length <= SAFE_CHARS && !/e/i.test(json) ? Number(json) : (settle(parseNumber(json)) as JsonNumber);

/** The value of a plain number of up to 15 characters, without a regular expression: most numbers are such. */
export function shortPlainValue(text: string): number | undefined {
  const start = text.charCodeAt(0) === MINUS ? 1 : 0;
  if (text.length > SAFE_CHARS || text.length === start) return undefined;
  let digits = 0;
  let scale = 0;
  for (let at = start; at < text.length; at++) {
    const code = text.charCodeAt(at);
    const isPoint = code === POINT && scale === 0 && at > start && at < text.length - 1;
    const followsLeadingZero = at === start + 1 && digits === 0;
    if (isPoint) scale = 1;
    else if (code < ZERO || code > ZERO + 9 || followsLeadingZero) return undefined;
    else {
      digits = digits * 10 + (code - ZERO);
      scale *= 10;
    }
  }
  // Both parts of the division are exact, so it rounds as Number() does.
  return ((start === 1 ? -1 : 1) * digits) / (scale || 1);
}

/** A text without Markdown's bold or backticks around it. */
export const unmarked = (text: string): string =>
  text[0] === "*" || text[0] === "`" ? text.replace(/^(\*\*|`)(.+)\1$/, "$2") : text;

export function splitNumber(text: string): NumberText | undefined {
  const parts = text.length <= MAX_CHARS ? DECORATED.exec(unmarked(text.trim()))?.groups : undefined;
  if (!parts) return undefined;
  const {
    open,
    innerOpen,
    close,
    sign,
    innerSign,
    lastSign,
    before = "",
    after = "",
    gap,
    figure = "",
    exponent = "",
  } = parts;
  const signs = [open, innerOpen, sign, innerSign, lastSign].filter(Boolean);
  // 12B is a house number, and 7 November a day.
  const isNoUnit = after !== "" && (gap === "" ? !isKnownUnit(after) : monthOf(after) > 0);
  if (signs.length > 1 || Boolean(open ?? innerOpen) !== Boolean(close) || isNoUnit) return undefined;
  return { negative: signs.length === 1 && sign !== "+", figure, exponent, unit: before + after };
}

/** The number in JSON's spelling, or undefined if its figure cannot be read with this decimal mark. */
export function numberJson(
  { negative, figure, exponent }: NumberText,
  mark: DecimalMark,
): string | undefined {
  if (!FIGURES[mark].test(figure)) return undefined;
  const [whole = "", fraction] = figure.split(mark);
  const digits = whole.replace(/\D/g, "") || "0";
  return `${negative ? "-" : ""}${digits}${fraction ? `.${fraction}` : ""}${exponent}`;
}

/** A text such as `£1.2bn` without its multiplier, and the power of ten that this stands for. */
export function splitMultiplier(text: string): (NumberText & { power: number }) | undefined {
  const word = text.length <= MAX_CHARS ? MULTIPLIER.exec(text)?.[1] : undefined;
  const parts = word ? splitNumber(text.replace(MULTIPLIER, "")) : undefined;
  if (!word || !parts || parts.exponent) return undefined;
  const isSure = parts.unit === "" ? SURE_MULTIPLIER.test(word) : isCurrency(parts.unit);
  return isSure ? { ...parts, power: POWERS[word.toLowerCase()] as number } : undefined;
}

/** The number in a text that has no column to tell its style. A lone `1,234` is over a thousand. */
export function toNumber(text: string): JsonNumber | undefined {
  if (isPlainNumber(text)) return plainValue(text);
  const unpadded = unmarked(text.trim()).replace(/^(-?)0+(?=\d)/, "$1");
  const amount = unpadded.replace(DEBIT, "");
  const isDebit = amount !== unpadded;
  const multiplied = splitMultiplier(amount);
  const parts = multiplied ?? splitNumber(amount);
  if (!parts || (isDebit && parts.negative)) return undefined;
  if (isDebit) parts.negative = true;
  if (multiplied) parts.exponent = `e${multiplied.power}`;
  const json = numberJson(parts, ".") ?? numberJson(parts, ",");
  return json === undefined ? undefined : plainValue(json);
}
