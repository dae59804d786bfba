import { isIso, possibleOrders } from "./calendar.js";
import { isoText, type TimeReading } from "./reading.js";
import { isUnclearZone, unclearZoneDoubt } from "./time-zones.js";
import { inBothOrders, type Time } from "./times.js";

const MAX_ISO_LAYOUTS = 20;

/** The `Z` or the offset at the end of an ISO time. */
function zoneOf(text: string): string {
  if (text.at(-1) === "Z") return "Z";
  const sign = text.length > 19 && text.at(-6);
  return sign === "+" || sign === "-" ? text.slice(-6) : "";
}

/** The times that a column has under one order of day and month. */
interface Span {
  count: number;
  first?: Time;
  last?: Time;
}

export interface TimeVerdict {
  /** How many texts are read as times. */
  count: number;
  reading: Omit<TimeReading, "missing">;
  period: { min: string; max: string };
  doubts: string[];
}

const isBefore = (a: Time, b: Time): boolean =>
  a.seconds === b.seconds ? a.fraction < b.fraction : a.seconds < b.seconds;

function extend(span: Span, time: Time | undefined, times: number): void {
  if (!time) return;
  span.count += times;
  if (!span.first || isBefore(time, span.first)) span.first = time;
  if (!span.last || isBefore(span.last, time)) span.last = time;
}

/** Learns whether a column's texts are dates or times, and how they are written. */
export class TimeTally {
  private readonly spans: Record<"day" | "month", Span> = { day: { count: 0 }, month: { count: 0 } };
  /** The first date that the two orders read differently. */
  private ambiguous: { text: string; mark?: string } | undefined;
  private unclearZone: string | undefined;
  private hasClock = false;
  private hasZone = false;
  private hasZonelessClock = false;
  private hasShortYear = false;
  private fractionDigits = 0;
  /** The extremes of the ISO texts of each length and zone. Only they and the first need parsing. */
  private readonly iso: { min: string; max: string; zone: string; count: number }[] = [];
  private firstLength: number | undefined;
  private verbatim = true;

  /** Takes an ISO text that is laid out as an earlier one was, which needs no parsing, and tells whether it did. */
  addAlike(text: string, times: number): boolean {
    const iso = this.iso.find(({ min, zone }) => min.length === text.length && zoneOf(text) === zone);
    if (!iso || !isIso(text)) return false;
    if (text > iso.max) iso.max = text;
    else if (text < iso.min) iso.min = text;
    iso.count += times;
    return true;
  }

  /** Tells whether the text is a date or a time. */
  add(text: string, times: number): boolean {
    const time = this.addParsed(text, times);
    if (!time) return false;
    const isVerbatim =
      text === isoText(time, { ...this.layout(), order: "month", missing: [], verbatim: true });
    if (this.iso.length < MAX_ISO_LAYOUTS && isIso(text))
      this.iso.push({ min: text, max: text, zone: zoneOf(text), count: 0 });
    this.firstLength ??= text.length;
    this.verbatim &&= isVerbatim && text.length === this.firstLength;
    return true;
  }

  verdict(): TimeVerdict | undefined {
    const { spans, ambiguous } = this;
    for (const iso of this.iso) {
      this.addParsed(iso.min, iso.count);
      this.addParsed(iso.max, 0);
      iso.count = 0;
    }
    const [order = "month", other] = possibleOrders(
      { day: spans.day.count, month: spans.month.count },
      ambiguous?.mark,
    );
    const { count, first, last } = order === "day" ? spans.day : spans.month;
    if (!first || !last) return undefined;

    const reading = { ...this.layout(), order, verbatim: this.verbatim, missing: [] } satisfies TimeReading;
    const doubts = [
      other &&
        ambiguous &&
        `has dates such as ${JSON.stringify(ambiguous.text)}, which are read with the month first, though nothing shows that the day does not come first`,
      this.hasShortYear && "has years of two digits, which are read as 1969 to 2068",
      this.unclearZone && unclearZoneDoubt(this.unclearZone),
      this.hasZone && this.hasZonelessClock && "has times with a zone and without one, which are read as UTC",
    ].filter((doubt) => typeof doubt === "string");
    return { count, reading, period: { min: isoText(first, reading), max: isoText(last, reading) }, doubts };
  }

  private layout(): Pick<TimeReading, "type" | "zoned" | "fractionDigits"> {
    return {
      type: this.hasClock ? "time" : "date",
      zoned: this.hasZone,
      fractionDigits: this.fractionDigits,
    };
  }

  private addParsed(text: string, times: number): Time | undefined {
    const [monthFirst, dayFirst] = inBothOrders(text);
    const time = monthFirst ?? dayFirst;
    if (!time) return undefined;
    extend(this.spans.month, monthFirst, times);
    extend(this.spans.day, dayFirst, times);
    const { year, third, mark, zone } = time.parts;
    if (monthFirst && dayFirst && monthFirst.seconds !== dayFirst.seconds) this.ambiguous ??= { text, mark };
    if (zone && isUnclearZone(zone)) this.unclearZone ??= zone;
    this.hasClock ||= time.hasClock;
    this.hasZone ||= time.hasZone;
    this.hasZonelessClock ||= time.hasClock && !time.hasZone;
    this.hasShortYear ||= (year ?? third)?.length === 2;
    this.fractionDigits = Math.max(this.fractionDigits, time.fraction.length);
    return time;
  }
}
