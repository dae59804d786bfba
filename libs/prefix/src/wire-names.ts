export const MAX_NAME_LENGTH = 64;
/** Leaves room for a few letters beside the hash. */
const MIN_NAME_LENGTH = 16;

/** Something that needs a wire name. */
export interface Named {
  name: string;
  /** In place of the server's prefix. Null keeps the name free of any prefix. */
  prefix?: string | null;
  /** The wrapped server that it comes from. */
  upstream?: string;
  /** For a built-in tool, the name that hints ask for. It differs from `name` where an own tool has taken that. */
  builtIn?: string;
}

export interface Naming {
  serverPrefix: string;
  instancePrefix?: string;
  maxLength?: number;
  /** A name without a prefix is neither respelt nor shortened, as a client's rules for it must go on matching. */
  exactNames?: boolean;
}

export function isValidName(name: string): boolean {
  return name.length <= MAX_NAME_LENGTH && /^[\w-]+$/.test(name);
}

export function normalizePrefix(prefix: string): string {
  return prefix
    .trim()
    .toLowerCase()
    .replace(/^_+|(?<!_)_+$/g, "");
}

export function checkMaxLength(maxLength: number): void {
  if (Number.isInteger(maxLength) && maxLength >= MIN_NAME_LENGTH && maxLength <= MAX_NAME_LENGTH) return;
  throw new Error(
    `The maximum name length must be a whole number from ${MIN_NAME_LENGTH} to ${MAX_NAME_LENGTH}, not ${maxLength}.`,
  );
}

/** FNV-1a as six letters and digits. */
function hash(text: string): string {
  let state = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) state = Math.imul(state ^ text.charCodeAt(at), 0x01000193);
  return (state >>> 0).toString(36).padStart(6, "0").slice(-6);
}

/** Cuts the middle: the start tells the server, and the end tells the tool. */
function withHash(name: string, identity: string, maxLength: number): string {
  const suffix = `_${hash(identity)}`;
  const room = maxLength - suffix.length;
  if (name.length <= room) return name + suffix;
  const head = Math.floor(room / 2);
  return name.slice(0, head) + name.slice(head - room) + suffix;
}

/**
 * Gives each item a valid name of its own, whatever the order of the items. Where two want the same name,
 * the server's own item keeps it, then one that needed no respelling; the other gains a hash.
 */
export function wireNames<Item extends Named>(items: Iterable<Item>, naming: Naming): Map<string, Item> {
  const { serverPrefix, instancePrefix = "", maxLength = MAX_NAME_LENGTH, exactNames } = naming;
  const claims = Array.from(items, (item) => {
    const prefixes = item.prefix === null ? [] : [instancePrefix, item.prefix ?? serverPrefix];
    const plain = [...prefixes.map(normalizePrefix).filter(Boolean), item.name].join("_");
    const wire = exactNames && item.prefix === null ? plain : plain.replace(/[^\w-]/gu, "_");
    const identity = JSON.stringify([plain, item.upstream, item.name]);
    // Ranks are compared as text, and the lowest keeps the name.
    const origin = item.upstream === undefined ? "0" : "1";
    const respelled = wire === plain ? "0" : "1";
    return { item, wire, identity, rank: origin + respelled + identity };
  });

  const taken = new Set<string>();
  const unplaced = claims
    .toSorted((a, b) => (a.rank < b.rank ? -1 : 1))
    .filter(({ wire, item }) => {
      const fits = wire.length <= maxLength || (exactNames && item.prefix === null);
      const free = wire !== "" && fits && !taken.has(wire);
      if (free) taken.add(wire);
      return !free;
    });
  for (const claim of unplaced) {
    const wanted = claim.wire;
    let attempt = 0;
    do claim.wire = withHash(wanted, claim.identity + attempt++, maxLength);
    while (taken.has(claim.wire));
    taken.add(claim.wire);
  }
  return new Map(claims.map(({ wire, item }) => [wire, item]));
}
