/** Minutes east of UTC. Abbreviations that stand for several zones in common use, such as IST, are left out. */
const ABBREVIATIONS: Record<string, number> = {
  ...{ Z: 0, UT: 0, UTC: 0, GMT: 0, WET: 0, WEST: 60, BST: 60, CET: 60, CEST: 120, EET: 120, EEST: 180 },
  ...{ EST: -300, EDT: -240, CST: -360, CDT: -300, MST: -420, MDT: -360, PST: -480, PDT: -420 },
  ...{ MSK: 180, SGT: 480, HKT: 480, JST: 540, KST: 540, AEST: 600, AEDT: 660, NZST: 720, NZDT: 780 },
};

/** Looks like a zone's abbreviation, as IST does, and is no word that often follows a time. */
const LIKE_A_NAME = "[A-Z]{1,3}[DSE]T\\b(?<!GET|POST|TEST|SET|LIST|HOST|REST)";
const WHOLE_NAME = new RegExp(`^${LIKE_A_NAME}$`);

/** The pattern of a zone's name, to find one amid other words. */
export const ZONE_NAME = `(?:${Object.keys(ABBREVIATIONS).join("|")})\\b|${LIKE_A_NAME}|(?:Africa|America|Asia|Australia|Europe|Pacific)/[A-Z][\\w/]+`;

/** A time in such a zone is read as if it had none. */
export const isUnclearZone = (zone: string): boolean => !(zone in ABBREVIATIONS) && WHOLE_NAME.test(zone);

export const unclearZoneDoubt = (zone: string): string =>
  `has times in ${zone}, whose offset is not known, so they are not converted to UTC`;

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

function regionOffset(region: string, local: string): number | undefined {
  const clock = clockOf(region);
  if (!clock) return undefined;
  const wallClock = Date.parse(`${local}Z`);
  const offsetAt = (instant: number): number =>
    offsetOf(clock.format(instant).split(" ").at(-1) ?? "", local) ?? 0;
  // The first guess is off only within hours of a change of the clocks.
  return offsetAt(wallClock - offsetAt(wallClock) * 60_000);
}

/** How many minutes a zone is east of UTC when its clocks show `local`, or undefined for an unknown one. */
export function offsetOf(zone: string, local: string): number | undefined {
  const [, sign, hours, minutes = 0] = OFFSET.exec(zone) ?? [];
  if (sign) return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
  if (Object.hasOwn(ABBREVIATIONS, zone.toUpperCase())) return ABBREVIATIONS[zone.toUpperCase()];
  const python = PYTHON_OFFSET.exec(zone);
  if (python) return Number(python[2] ?? 0) / 60 - (python[1] ? 24 * 60 : 0);
  if (/\b(tz)?utc\b/i.test(zone)) return 0;
  const [region] = REGION.exec(zone) ?? [];
  return region === undefined ? undefined : regionOffset(region, local);
}
