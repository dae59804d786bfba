import { decimalParts, type JsonNumber, parseNumber } from "@spindl/contracts";

/** Beyond this, a number's digits would take too long to write out, and it is added as a double. */
const MAX_EXPONENT = 400;

/** Adds numbers with every digit. */
export class DecimalSum {
  /** The sum so far is `units` / 10^`places`. */
  private units = 0n;
  private places = 0;
  private huge = 0;

  add(number: JsonNumber): void {
    if (typeof number === "bigint" || Number.isSafeInteger(number)) {
      this.units += BigInt(number as bigint) * 10n ** BigInt(this.places);
      return;
    }
    const { negative, digits, exponent } = decimalParts(String(number));
    const places = digits.length - exponent;
    if (Math.abs(places) > MAX_EXPONENT || digits.length > MAX_EXPONENT) {
      this.huge += Number(number);
      return;
    }
    if (places > this.places) {
      this.units *= 10n ** BigInt(places - this.places);
      this.places = places;
    }
    this.units += BigInt((negative ? "-" : "") + digits) * 10n ** BigInt(this.places - places);
  }

  get result(): JsonNumber {
    const digits = String(this.units < 0n ? -this.units : this.units).padStart(this.places + 1, "0");
    const point = digits.length - this.places;
    const fraction = digits.slice(point).replace(/0+$/, "");
    const total = parseNumber(
      `${this.units < 0n ? "-" : ""}${digits.slice(0, point)}${fraction && `.${fraction}`}`,
    );
    return this.huge === 0 ? total : Number(total) + this.huge;
  }
}
