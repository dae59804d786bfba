// Amounts whose units convert into each other: sizes (`980K`, `1.5 GiB`), durations (`1h30m`) and counts (`$1.2M`).
import { NumberRange } from "./exact-numbers.js";
import { splitMultiplier, toNumber, unmarked } from "./numbers.js";

/** `980K` fits both `bytes` and `count`. */
export type Scale = "bytes" | "seconds" | "count";

const PREFIXES = [..."KMGTP"];
const spelled = (factor: number, names: string): [string, number][] =>
  names.split(" ").map((name) => [name, factor]);

const FACTORS: Record<Scale, Map<string, number>> = {
  // As `du -h` and Kubernetes write them, and `MB` as the SI defines it.
  bytes: new Map([
    ...spelled(1, "B byte bytes Bytes"),
    ...spelled(1000, "kB"),
    ...PREFIXES.flatMap((prefix, index) => [
      ...spelled(1024 ** (index + 1), `${prefix} ${prefix}i ${prefix}iB`),
      ...spelled(1000 ** (index + 1), `${prefix}B`),
    ]),
  ]),
  seconds: new Map([
    ...spelled(1e-9, "ns"),
    ...spelled(1e-6, "us µs μs"),
    ...spelled(1e-3, "ms"),
    ...spelled(1, "s sec secs second seconds"),
    ...spelled(60, "m min mins minute minutes"),
    ...spelled(3600, "h hr hrs hour hours"),
    ...spelled(86_400, "d day days"),
    ...spelled(7 * 86_400, "w week weeks"),
    ...spelled(365 * 86_400, "y"),
  ]),
  count: new Map([
    ...spelled(1, ""),
    ...spelled(1e3, "k K thousand"),
    ...spelled(1e6, "M million"),
    ...spelled(1e9, "B bn billion"),
    ...spelled(1e12, "T trillion"),
  ]),
};

const MAX_CHARS = 40;
const LEAD = /^(-?)(\p{Sc}?)(?=\d)/u;
const MAY_BE_MONEY = /\p{Sc}|^[A-Z]{3}\s/u;
const TERM = /(\d+(?:[.,]\d+)*) ?(\p{L}*),? ?/uy;
/** `9:58` or `1:09:58.5`. */
const CLOCK = /^(?:(\d+):)?(\d+):([0-5]\d(?:\.\d+)?)$/;
/** ISO 8601's, without months and years, which have no fixed length. */
const PERIOD = /^P(\d+[WD])?(T([\d.]+[HMS]){1,3})?$/;

interface Amount {
  sign: number;
  currency: string;
  terms: [figure: number, unit: string][];
}

/** A currency makes `m` a million, and may stand after it or within brackets. */
function parseMoney(text: string): Amount | undefined {
  const parts = MAY_BE_MONEY.test(text) ? splitMultiplier(text.trim()) : undefined;
  const figure = parts?.unit && toNumber(parts.figure);
  if (!parts || typeof figure !== "number") return undefined;
  const unit = ["k", "M", "bn", "T"][parts.power / 3 - 1] as string;
  return { sign: parts.negative ? -1 : 1, currency: parts.unit, terms: [[figure, unit]] };
}

function parse(given: string): Amount | undefined {
  if (given.length > MAX_CHARS) return undefined;
  const written = unmarked(given);
  const money = parseMoney(written);
  if (money) return money;
  let text = written.trim().replace(CLOCK, (_, h, m, s) => `${h ? `${h}h` : ""}${m}m${s}s`);
  if (PERIOD.test(text)) text = text.replace(/[PT]/g, "").toLowerCase();
  const [lead, minus, currency = ""] = LEAD.exec(text) ?? [];
  if (lead === undefined) return undefined;
  const terms: Amount["terms"] = [];
  for (TERM.lastIndex = lead.length; TERM.lastIndex < text.length; ) {
    const [, figure, unit = ""] = TERM.exec(text) ?? [];
    const number = figure && toNumber(figure);
    if (typeof number !== "number") return undefined;
    terms.push([number, unit]);
  }
  return { sign: minus ? -1 : 1, currency, terms };
}

function valueIn(scale: Scale, { sign, currency, terms }: Amount): number | undefined {
  if ((currency && scale !== "count") || (terms.length > 1 && scale !== "seconds")) return undefined;
  const sum = terms.reduce(
    (sum, [figure, unit]) => sum + figure * (FACTORS[scale].get(unit) ?? Number.NaN),
    0,
  );
  if (Number.isNaN(sum)) return undefined;
  return sign * (scale === "bytes" ? Math.round(sum) : Number(sum.toPrecision(15)));
}

/** What a text such as `1h30m` comes to, if its units are of this scale. */
export function scaledValue(text: string, scale: Scale): number | undefined {
  const amount = parse(text);
  return amount && valueIn(scale, amount);
}

export interface ScaleVerdict {
  scale: Scale;
  unit: string;
  count: number;
  range: NumberRange;
  doubt?: string;
}

/** After so many texts in a row that fit no scale, as dates do not, the search ends. That keeps ingests quick. */
const ENOUGH_MISSES = 500;
const SIZE_NAME = /size|used|avail|free|mem|byte|disk|storage|capacity|rss/i;
const DURATION_NAME = /duration|elapsed|length|run_?time|lap/i;

/** Learns which scale most of a column's units belong to. */
export class ScaleTally {
  private readonly fits = (["count", "bytes", "seconds"] as const).map((scale) => ({
    scale,
    count: 0,
    range: new NumberRange(),
    units: new Set<string>(),
  }));
  private readonly currencies = new Set<string>();
  private readonly clocks = { count: 0, hasHours: false, passesMidnight: false };
  private misses = 0;

  /** Tells whether the text fits some scale. */
  add(text: string, times: number): boolean {
    const amount = ++this.misses > ENOUGH_MISSES ? undefined : parse(text);
    if (!amount) return false;
    let isKnown = false;
    for (const fit of this.fits) {
      const value = valueIn(fit.scale, amount);
      if (value === undefined) continue;
      isKnown = true;
      this.misses = 0;
      fit.count += times;
      fit.range.add(value);
      for (const [, unit] of amount.terms) fit.units.add(unit);
    }
    if (isKnown && amount.currency) this.currencies.add(amount.currency);
    if (isKnown && text.includes(":")) {
      this.clocks.count += times;
      this.clocks.hasHours ||= amount.terms.length > 2;
      this.clocks.passesMidnight ||= Number.parseInt(text, 10) > 24;
    }
    return isKnown;
  }

  /** Undefined where there is nothing to convert, as the column has one unit. `hasBare`: some numbers have none. */
  verdict(name: string, hasBare: boolean): ScaleVerdict | undefined {
    const { clocks, currencies } = this;
    const isSize = SIZE_NAME.test(name);
    const [best] = (isSize ? this.fits.toReversed() : this.fits).toSorted((a, b) => b.count - a.count);
    if (!best || currencies.size > 1 || this.misses > ENOUGH_MISSES) return undefined;
    const { scale, count, range, units } = best;
    const factors = new Set([...units].map((unit) => FACTORS[scale].get(unit)));
    // `5` beside `3h` has no known unit, and `12B` beside `14` is a house number.
    if (hasBare && scale !== "seconds" && !units.has("B")) factors.add(1);
    if (factors.size < 2) return undefined;
    // `9:58` may be a time of day.
    if (clocks.count > 0 && !clocks.passesMidnight && !DURATION_NAME.test(name)) return undefined;

    const [currency = ""] = currencies;
    const hasOnly = (pattern: RegExp): boolean => [...units].every((unit) => pattern.test(unit));
    let doubt: string | undefined;
    if (clocks.count > 0 && !clocks.hasHours) doubt = "is read as minutes:seconds, but may be hours:minutes";
    else if (scale === "bytes" && [...units].some((unit) => /^[KMGTP]B$/.test(unit)))
      doubt = "is read with 1 MB as 1,000,000 bytes, though some programs mean 1,048,576";
    else if (scale === "bytes" && hasOnly(/^[MB]$/)) doubt = "is read with B as bytes, not as billions";
    else if (scale === "count" && !currency && hasOnly(/^[KMT]$/))
      doubt = "is read with K as 1,000; if these are sizes in bytes, it may be 1,024";
    return { scale, unit: scale === "count" ? currency : scale, count, range, doubt };
  }
}
