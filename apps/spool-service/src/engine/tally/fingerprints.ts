// A value is known by 53 bits of hash, which spares keeping it. Among the most values that a column ever
// counts, two share a fingerprint about once in 100,000 such columns.
const double = new DataView(new ArrayBuffer(8));

function mixed(hash: number): number {
  const once = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

/** Never 0. `seed` tells kinds of values apart. */
export function fingerprintOf(view: DataView, start: number, end: number, seed: number): number {
  let low = seed ^ (end - start);
  let high = ~seed;
  for (let at = start; at < end; ) {
    const isWhole = at + 4 <= end;
    const word = isWhole ? view.getInt32(at, true) : view.getUint8(at);
    at += isWhole ? 4 : 1;
    low = Math.imul(low ^ word, 0x9e3779b1);
    low ^= low >>> 15;
    high = Math.imul(high + word, 0x27d4eb2f) + low;
    high = (high << 13) | (high >>> 19);
  }
  return (mixed(high) >>> 11) * 2 ** 32 + (mixed(low ^ high) >>> 0) || 1;
}

export function fingerprintOfNumber(number: number): number {
  // Adding 0 makes -0 the same value as 0.
  double.setFloat64(0, number + 0);
  return fingerprintOf(double, 0, 8, 0x5bd1e995);
}

/** A set of fingerprints, by open addressing. */
export class FingerprintSet {
  size = 0;
  private slots = new Float64Array(8);

  /** Tells whether it is new. */
  add(fingerprint: number): boolean {
    const { slots } = this;
    const mask = slots.length - 1;
    let at = fingerprint & mask;
    for (; slots[at] !== 0; at = (at + 1) & mask) if (slots[at] === fingerprint) return false;
    slots[at] = fingerprint;
    if (++this.size * 2 > slots.length) this.grow();
    return true;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Float64Array(old.length * 4);
    this.size = 0;
    for (const fingerprint of old) if (fingerprint !== 0) this.add(fingerprint);
  }
}
