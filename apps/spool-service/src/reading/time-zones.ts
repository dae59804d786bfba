/** Minutes east of UTC. Abbreviations that stand for several zones in common use, such as IST, are left out. */
const ABBREVIATIONS: Record<string, number> = {
  ...{ Z: 0, UT: 0, UTC: 0, GMT: 0, WET: 0, WEST: 60, BST: 60, CET: 60, CEST: 120, EET: 120, EEST: 180 },
  ...{ EST: -300, EDT: -240, CST: -360, CDT: -300, MST: -420, MDT: -360, PST: -480, PDT: -420 },
  ...{ MSK: 180, SGT: 480, HKT: 480, JST: 540, KST: 540, AEST: 600, AEDT: 660, NZST: 720, NZDT: 780 },
};

const OFFSET = /^(?:UTC|GMT)?([-+])(\d\d?):?(\d\d)?(?:\s|\[|$)/;
/** Python writes a zone behind UTC as `timedelta(days=-1, seconds=57600)`. */
const PYTHON_OFFSET = /timedelta\((?:0|(days=-1, )?seconds=(\d+))\)/;
const REGION = /[A-Z][A-Za-z]+\/[\w/+-]+/;
const MAX_CLOCKS = 1000;

const clocks = new Map<string, Intl.DateTimeFormat | undefined>();

function clockOf(timeZone: string): Intl.DateTimeFormat | undefined {
  if (clocks.has(timeZone)) return clocks.get(timeZone);
  if (clocks.size >= MAX_CLOCKS) clocks.clear();
  try {
    clocks.set(timeZone, new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" }));
  } catch {
    clocks.set(timeZone, undefined);
  }
  return clocks.get(timeZone);
}

function regionOffset(region: string, wallClock: number): number | undefined {
  const clock = clockOf(region);
  if (!clock) return undefined;
  const offsetAt = (instant: number): number =>
    offsetOf(clock.format(instant).split(" ").at(-1) ?? "", instant) ?? 0;
  // The first guess is off only within hours of a change of the clocks.
  return offsetAt(wallClock - offsetAt(wallClock) * 60_000);
}

/** How many minutes a zone is east of UTC when its clocks show `wallClock`, or undefined for an unknown one. */
export function offsetOf(zone: string, wallClock: number): number | undefined {
  if (Object.hasOwn(ABBREVIATIONS, zone.toUpperCase())) return ABBREVIATIONS[zone.toUpperCase()];
  const [, sign, hours, minutes = 0] = OFFSET.exec(zone) ?? [];
  if (sign) return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
  const python = PYTHON_OFFSET.exec(zone);
  if (python) return Number(python[2] ?? 0) / 60 - (python[1] ? 24 * 60 : 0);
  if (/\b(tz)?utc\b/i.test(zone)) return 0;
  const [region] = REGION.exec(zone) ?? [];
  return region === undefined ? undefined : regionOffset(region, wallClock);
}
