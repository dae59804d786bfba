import type { JsonNumber } from "@spindl/contracts";

/** The sample standard deviation by Welford's method, which keeps its precision when the values lie close together. */
export class Spread {
  private count = 0;
  private mean = 0;
  private squares = 0;

  /** A weight of -1 takes a number out again, as a moving window does. */
  add(value: JsonNumber, weight: 1 | -1 = 1): void {
    const number = Number(value);
    this.count += weight;
    if (this.count === 0) {
      this.mean = 0;
      this.squares = 0;
      return;
    }
    const distance = number - this.mean;
    this.mean += (weight * distance) / this.count;
    this.squares += weight * distance * (number - this.mean);
  }

  get result(): number | null {
    return this.count > 1 ? Math.sqrt(Math.max(0, this.squares) / (this.count - 1)) : null;
  }
}
