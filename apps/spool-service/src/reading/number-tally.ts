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
} from "./numbers.js";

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
/** Versions have few major numbers, where amounts have many. */
const MAX_MAJOR_VERSIONS = 8;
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
  /** Set where nothing in the column tells which the decimal mark is, though it matters. */
  isMarkGuessed: boolean;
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
  /** A text was seen that only looks like a number, so the column holds identifiers. */
  private hasCodes = false;
  private readonly bare = newGroup("");
  private readonly groups = new Map([["", this.bare]]);
  private decorated = false;
  private withPlus = 0;
  /** The separators of texts such as `1,234`, which the two marks read differently. */
  private readonly ambiguous = new Set<string>();
  private readonly majors = new Set<number>();
  private hasPaddedDecimals = false;
  private hasOneDecimal = false;

  constructor(texts: string[] = []) {
    for (const text of texts) this.add(text, 1);
  }

  /** Tells whether the text is a number. */
  add(text: string, times: number): boolean {
    if (this.hasCodes) return false;
    const plain = shortPlainValue(text) ?? (isPlainNumber(text) ? plainValue(text) : undefined);
    if (plain !== undefined) return this.addPlain(text, plain, times);
    if (CODE.test(text)) this.hasCodes = true;
    const parts = splitNumber(text);
    if (!parts || !this.addParts(parts, times)) return false;
    this.decorated = true;
    if (/^\+\d+$/.test(text)) this.withPlus += times;
    return true;
  }

  /** The decimal mark that the column's numbers show, if they show one. */
  get mark(): DecimalMark | undefined {
    return this.hasCodes || this.pointLead === 0 ? undefined : this.pointLead > 0 ? "." : ",";
  }

  /** The column's decimal mark. Where its numbers show none, dollars and pounds have a point. */
  markOr(preferred: DecimalMark): DecimalMark {
    return this.mark ?? ([...this.groups.keys()].some((unit) => /[$£]/.test(unit)) ? "." : preferred);
  }

  /** `typed` counts the column's JSON numbers. `preferred` settles a mark that the column leaves open. */
  verdict(name: string, typed: number, preferred: DecimalMark): NumberVerdict | undefined {
    if (this.hasCodes || this.looksLikeVersions(name) || (this.decorated && CODE_NAME.test(name)))
      return undefined;
    const { bare, pointLead } = this;
    // Dialling prefixes. Changes would go down now and then.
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

    const mark = this.markOr(preferred);
    const isSurprising = mark === "," || unit === "€" || (this.ambiguous.has(",") && !/[$£]/.test(unit));
    const verdict = {
      count: read.reduce((sum, { fits }) => sum + fits[mark], 0),
      mark,
      unit,
      verbatim: !this.decorated && mark === ".",
      range: read.reduce((range, { ranges }) => range.include(ranges[mark]), new NumberRange()),
      isMarkGuessed: pointLead === 0 && this.ambiguous.size > 0 && isSurprising,
    } as const;
    if (hasOneUnit || unitCount < bareCount || unitCount === 0) return verdict;
    const units = withUnit.map((group) => group.unit);
    if (!units.every(isKnownUnit)) return undefined;
    return {
      ...verdict,
      count: bare.count + unitCount,
      mixedUnits: bareCount > 0 ? [...units, "none"] : units,
    };
  }

  /** Most numbers are plain, so this path does little. */
  private addPlain(text: string, value: JsonNumber, times: number): boolean {
    const { bare } = this;
    const point = text.indexOf(".");
    const decimals = point < 0 ? 0 : text.length - point - 1;
    if (text.length === SLACK_ID_CHARS && SLACK_ID.test(text)) this.hasCodes = true;
    if (decimals === 1) this.hasOneDecimal = true;
    if (decimals > 1 && text[text.length - 1] === "0") this.hasPaddedDecimals = true;
    if (decimals > 0 && this.majors.size <= MAX_MAJOR_VERSIONS) this.majors.add(Math.trunc(Number(value)));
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
      if (json === undefined) continue;
      group.fits[mark] += times;
      group.ranges[mark].add(plainValue(json));
    }
    if (!readings[","]) this.pointLead += times;
    else if (!readings["."]) this.pointLead -= times;
    else if (readings["."] !== readings[","]) this.ambiguous.add(parts.figure.includes(",") ? "," : ".");
    return true;
  }

  /** Programs either pad all decimals or none, so 3.10 beside 3.9 is not 3.1. */
  private looksLikeVersions(name: string): boolean {
    const { majors } = this;
    if (majors.size === 0 || this.decorated) return false;
    if (VERSION_NAME.test(name) || (this.hasPaddedDecimals && CODE_NAME.test(name))) return true;
    const hasFewMajors = majors.size <= MAX_MAJOR_VERSIONS && [...majors].every((major) => major >= 0);
    return this.hasPaddedDecimals && this.hasOneDecimal && hasFewMajors && !AMOUNT_NAME.test(name);
  }
}
