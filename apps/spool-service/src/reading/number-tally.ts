import type { JsonNumber } from "@spindl/contracts";
import { NumberRange } from "./exact-numbers.js";
import {
  type DecimalMark,
  isCurrency,
  isKnownUnit,
  isPlainNumber,
  type NumberText,
  numberJson,
  plainValue,
  shortPlainValue,
  singular,
  splitNumber,
  unmarked,
} from "./numbers.js";
import { type Scale, ScaleTally } from "./scales.js";

/** Postcodes, telephone numbers, lists, versions, IPv4 addresses, and Slack's message ids. */
const CODE =
  /^(0\d+|\+\d[\d ]{6,}|\d+(,\d{1,2}){2,}|\d+\.\d{1,2}\.\d+|((25[0-5]|2[0-4]\d|1?\d?\d)\.){3}\d{1,3})$/;
/** A message id whose last zeros matter. It is spelled as a plain number. */
const SLACK_ID = /^1\d{9}\.\d{6}$/;
const SLACK_ID_CHARS = 17;
const VERSION_NAME = /(^|[\W_])(version|release|ver)s?$|[a-z]Version$/i;
const CODE_NAME =
  /(^|[\W_])(id|code|sku|phone|tel|fax|mobile|zip|postcode|ssn|isbn|account)$|[a-z](Id|Code|Phone)$/i;
const AMOUNT_NAME = /price|amount|cost|total|fee|rate|score|value|weight|balance|qty|quantity|hours|sum/i;
/** A version's parts are small counts, so `0.00` and `1.75` are none: corpus/tables/csv-rain-and-versions. */
const VERSION = /^[1-9]\d?\.[1-3]?\d$/;
/** Cells that are fewer than one in this many are odd, and decide nothing: corpus/tables/csv-odd-cells. */
const RARE = 20;
/** So many codes are no slips, however long the column: corpus/tables/csv-some-leading-zeros. */
const ENOUGH_CODES = 3;
const MAX_UNITS = 20;

/** The numbers of one unit, under each decimal mark. */
interface UnitGroup {
  unit: string;
  count: number;
  nonZero: boolean;
  ranges: Record<DecimalMark, NumberRange>;
  fits: Record<DecimalMark, number>;
}

export interface NumberVerdict {
  /** How many texts are read as numbers. */
  count: number;
  mark: DecimalMark;
  unit: string;
  verbatim: boolean;
  range: NumberRange;
  scale?: Scale;
  /** What had to be guessed, as clauses that follow the column's name. */
  guesses: string[];
  /** Set where its amounts are in different units, and so stay text. */
  mixedUnits?: string[];
}

const newGroup = (unit: string): UnitGroup => ({
  unit,
  count: 0,
  nonZero: false,
  ranges: { ".": new NumberRange(), ",": new NumberRange() },
  fits: { ".": 0, ",": 0 },
});

/** The mark for a table's columns that show none: that of most other columns, or else what its separator suggests. */
export function tableMark(columns: NumberTally[], separator?: string): DecimalMark {
  const votes = (wanted: DecimalMark): number => columns.filter(({ mark }) => mark === wanted).length;
  const commaLead = votes(",") - votes(".");
  return commaLead > 0 || (commaLead === 0 && separator === ";") ? "," : ".";
}

/** Learns whether a column's texts are numbers, and in which style. */
export class NumberTally {
  /** Texts that are only a number under a decimal point, less those that are only one under a comma. */
  private pointLead = 0;
  /** Texts such as `1,234`, which the two marks read differently, and those among the others such as `13,5000`. */
  private readonly ambiguous = { ".": 0, ",": 0, longDecimals: 0 };
  /** Texts that only look like numbers. */
  private codes = 0;
  private seen = 0;
  /** The length that all texts have; -1 if they differ. */
  private width: number | undefined;
  private readonly scales = new ScaleTally();
  private readonly bare = newGroup("");
  private readonly groups = new Map([["", this.bare]]);
  private decorated = false;
  private hasMarkdown = false;
  private withPlus = 0;
  /** By mark, a text that is a number only under the other. */
  readonly misfits: Partial<Record<DecimalMark, string>> = {};
  private bracketed: string | undefined;
  private hasHundreds = false;
  private hasDecimals = false;
  private mayBeVersions = true;
  private hasPaddedDecimals = false;
  private hasOneDecimal = false;

  constructor(texts: string[] = []) {
    for (const text of texts) this.add(text, 1);
  }

  /** Tells whether the text is a number. */
  add(written: string, times: number): boolean {
    if (this.codes >= ENOUGH_CODES) return false;
    const text = unmarked(written);
    if (text !== written) this.hasMarkdown = true;
    this.seen += times;
    if (this.width !== text.length) this.width = this.width === undefined ? text.length : -1;
    const plain = shortPlainValue(text) ?? (isPlainNumber(text) ? plainValue(text) : undefined);
    if (plain !== undefined) return this.addPlain(text, plain, times);
    if (CODE.test(text)) this.codes += times;
    const parts = splitNumber(text);
    const isScaled = parts?.unit !== "" && this.scales.add(text, times);
    if (!parts || !this.addParts(parts, times)) return isScaled;
    this.decorated = true;
    if (/^\+\d+$/.test(text)) this.withPlus += times;
    if (/^\(\d+\)$/.test(text)) this.bracketed ??= text;
    return true;
  }

  /** Whether the column holds identifiers. Those of one width may have few leading zeros, as postcodes do. */
  private get hasCodes(): boolean {
    const { codes } = this;
    return codes > 0 && (codes >= ENOUGH_CODES || codes * RARE >= this.seen || this.width !== -1);
  }

  /** The decimal mark that the weight of the column's numbers shows, if it shows one. */
  get mark(): DecimalMark | undefined {
    const { pointLead, ambiguous } = this;
    if (this.hasCodes || pointLead === 0) return undefined;
    if (pointLead > 0) return ".";
    // Among many `17,189`, a `13,5000` is a slip. Decimals that vary in length would have shorter ones too.
    const short = -pointLead - ambiguous.longDecimals;
    return short * RARE >= ambiguous[","] || -pointLead > ambiguous[","] ? "," : ".";
  }

  /** The column's decimal mark. Where its numbers show none, dollars and pounds have a point. */
  markOr(preferred: DecimalMark): DecimalMark {
    return this.mark ?? ([...this.groups.keys()].some((unit) => /[$£]/.test(unit)) ? "." : preferred);
  }

  /** `typed` counts the column's JSON numbers. `preferred` settles a mark that the column leaves open. */
  verdict(name: string, typed: number, preferred: DecimalMark): NumberVerdict | undefined {
    const isIrregular = this.decorated || this.hasMarkdown || this.codes > 0;
    // Among JSON's own numbers, a few texts are odd cells, and do not set the style.
    const areFew = typed > this.seen;
    if ((this.hasCodes && !areFew) || this.looksLikeVersions(name) || (isIrregular && CODE_NAME.test(name)))
      return undefined;
    const { bare } = this;
    // If every number has a plus, as `+44` has, they are dialling codes. Changes would have a minus now and then.
    if (this.withPlus > 0 && this.withPlus === bare.count) return undefined;
    const withUnit = [...this.groups.values()].filter((group) => group !== bare);
    const [only] = withUnit;
    const bareCount = bare.count + typed;
    const unitCount = withUnit.reduce((sum, { count }) => sum + count, 0);
    // People leave out a currency now and then, but 12 beside 12% or 12k is another amount.
    const hasOneUnit =
      withUnit.length === 1 && only && (isCurrency(only.unit) || (!bare.nonZero && typed === 0));
    const read = hasOneUnit ? [bare, only] : [bare];
    const unit = hasOneUnit ? only.unit : "";

    const mark = areFew ? "." : this.markOr(preferred);
    const verdict = {
      count: read.reduce((sum, { fits }) => sum + fits[mark], 0),
      mark,
      unit,
      verbatim: !this.decorated && !this.hasMarkdown && mark === ".",
      range: read.reduce((range, { ranges }) => range.include(ranges[mark]), new NumberRange()),
      guesses: this.guesses(mark, unit),
    };
    const scaled = this.scales.verdict(name, bare.nonZero || typed > 0);
    if (scaled && scaled.count >= unitCount * (1 - 1 / RARE)) {
      const { count, range, doubt, scale } = scaled;
      const guesses = doubt ? [doubt] : [];
      if (scale === "seconds" && (bare.nonZero || typed > 0))
        guesses.push("has numbers with no unit, taken as seconds");
      const all = { count: count + bare.fits[mark], range: range.include(bare.ranges[mark]) };
      return { ...all, scale, unit: scaled.unit, mark, verbatim: false, guesses };
    }
    if (hasOneUnit || unitCount < bareCount || unitCount === 0) return verdict;
    const units = withUnit.map((group) => group.unit);
    if (!units.every(isKnownUnit)) return undefined;
    return {
      ...verdict,
      count: bare.count + unitCount,
      mixedUnits: bareCount > 0 ? [...units, "none"] : units,
    };
  }

  /** The guesses whose other meaning is likely. `6,250` alone is not one, but `6.250` beside `940` is. */
  private guesses(mark: DecimalMark, unit: string): string[] {
    const { ambiguous, bracketed } = this;
    const isOpen = this.pointLead === 0 && ambiguous["."] + ambiguous[","] > 0;
    const isSurprising = mark === "," || unit === "€" || (ambiguous["."] > 0 && this.hasHundreds);
    // Accounts have currencies, cents or thousands. Ranks and counts put brackets to other uses.
    const isAccounts = isCurrency(unit) || this.pointLead !== 0 || isOpen;
    return [
      ...(isOpen && isSurprising
        ? [`has numbers that can be read two ways; "${mark}" is taken as the decimal mark`]
        : []),
      ...(bracketed && !isAccounts
        ? [`has numbers in brackets, such as ${bracketed}, which are taken as negative`]
        : []),
    ];
  }

  /** Most numbers are plain, so this path does little. */
  private addPlain(text: string, value: JsonNumber, times: number): boolean {
    const { bare } = this;
    const point = text.indexOf(".");
    const decimals = point < 0 ? 0 : text.length - point - 1;
    if (text.length === SLACK_ID_CHARS && SLACK_ID.test(text)) this.codes += times;
    if (decimals === 1) this.hasOneDecimal = true;
    if (decimals > 1 && text[text.length - 1] === "0") this.hasPaddedDecimals = true;
    if (decimals === 0) this.hasHundreds ||= text.length === 3 && (value as number) >= 100;
    else {
      this.hasDecimals = true;
      this.mayBeVersions &&= VERSION.test(text);
    }
    // 1.234 may be a thousand and more.
    if (decimals === 3 && this.pointLead <= 0) return this.addParts(splitNumber(text), times);

    bare.count += times;
    bare.nonZero ||= value !== 0;
    bare.fits["."] += times;
    bare.ranges["."].add(value);
    if (decimals > 0) this.pointLead += times;
    else {
      bare.fits[","] += times;
      bare.ranges[","].add(value);
    }
    return true;
  }

  private addParts(parts: NumberText | undefined, times: number): boolean {
    if (!parts) return false;
    const readings = { ".": numberJson(parts, "."), ",": numberJson(parts, ",") };
    const key = singular(parts.unit);
    const group = this.groups.get(key) ?? newGroup(parts.unit);
    const isRoom = this.groups.has(key) || this.groups.size < MAX_UNITS;
    if ((!readings["."] && !readings[","]) || !isRoom) return false;
    this.groups.set(key, group);
    group.count += times;
    group.nonZero ||= /[1-9]/.test(parts.figure);
    for (const mark of [".", ","] as const) {
      const json = readings[mark];
      if (json === undefined) {
        this.misfits[mark] ??= parts.figure;
        continue;
      }
      group.fits[mark] += times;
      group.ranges[mark].add(plainValue(json));
    }
    if (!readings[","]) this.pointLead += times;
    else if (!readings["."]) {
      this.pointLead -= times;
      if (/^[1-9]\d{0,2},\d{4,}$/.test(parts.figure)) this.ambiguous.longDecimals += times;
    } else if (readings["."] !== readings[","])
      this.ambiguous[parts.figure.includes(",") ? "," : "."] += times;
    return true;
  }

  /** Programs either pad all decimals or none, so 3.10 beside 3.9 is not 3.1. */
  private looksLikeVersions(name: string): boolean {
    if (!this.hasDecimals) return false;
    if (VERSION_NAME.test(name) || (this.hasPaddedDecimals && CODE_NAME.test(name))) return true;
    if (this.decorated) return false;
    return this.hasPaddedDecimals && this.hasOneDecimal && this.mayBeVersions && !AMOUNT_NAME.test(name);
  }
}
