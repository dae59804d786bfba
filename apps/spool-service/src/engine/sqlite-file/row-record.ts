// One row in SQLite's record format: a header with each value's type and size, and then the values.
const NULL_TYPE = 0;
const REAL_TYPE = 7;
/** The types of the numbers 0 and 1, which take no bytes. */
const ZERO_TYPE = 8;
const BLOB_BASE = 12;
const TEXT_BASE = 13;
/** The bytes of a value of each type below 12. Types 1 to 5 are integers. */
const NUMBER_BYTES = [0, 1, 2, 3, 4, 6, 8, 8, 0, 0];
/** Longer values are copied by Node, which is quicker once it has been called. */
const SHORT_BYTES = 256;

export function varintBytes(value: number): number {
  let bytes = 1;
  for (let limit = 128; value >= limit; limit *= 128) bytes++;
  return bytes;
}

/** Writes seven bits to a byte, the highest first, and gives the end. */
export function writeVarint(view: DataView, at: number, value: number): number {
  if (value < 128) {
    view.setUint8(at, value);
    return at + 1;
  }
  const end = at + varintBytes(value);
  for (let place = end - 1, rest = value; place >= at; place--, rest = Math.floor(rest / 128)) {
    view.setUint8(place, (rest % 128) + (place < end - 1 ? 128 : 0));
  }
  return end;
}

/** A whole number from this size on is stored as a real. */
export const STORED_INTEGER_LIMIT = 2 ** 47;

function numberType(number: number): number {
  if (number === 0 || number === 1) return ZERO_TYPE + number;
  const size = Math.abs(number);
  if (!Number.isInteger(number) || size >= STORED_INTEGER_LIMIT) return REAL_TYPE;
  if (size < 2 ** 15) return size < 2 ** 7 ? 1 : 2;
  return size < 2 ** 31 ? 4 : 5;
}

function writeNumber(view: DataView, at: number, type: number, number: number): void {
  if (type === REAL_TYPE) view.setFloat64(at, number);
  else if (type === 1) view.setInt8(at, number);
  else if (type === 2) view.setInt16(at, number);
  else if (type === 4) view.setInt32(at, number);
  else if (type === 5) {
    view.setInt16(at, Math.floor(number / 2 ** 32));
    view.setUint32(at + 2, number >>> 0);
  }
}

function copyBytes(from: DataView, start: number, length: number, to: DataView, at: number): void {
  if (length > SHORT_BYTES) {
    new Uint8Array(to.buffer, to.byteOffset + at).set(
      new Uint8Array(from.buffer, from.byteOffset + start, length),
    );
    return;
  }
  let done = 0;
  for (; done + 4 <= length; done += 4) to.setInt32(at + done, from.getInt32(start + done, true), true);
  for (; done < length; done++) to.setUint8(at + done, from.getUint8(start + done));
}

/** Collects a row's values. It is reused from row to row. */
export class RowRecord {
  /** What the starts of texts and BLOBs refer to. */
  private source: DataView = new DataView(new ArrayBuffer(0));
  private readonly types: number[] = [];
  /** A number itself, or where a value's bytes start. */
  private readonly values: number[] = [];
  private count = 0;
  private typeBytes = 0;
  private valueBytes = 0;

  /** A row of plain values. */
  static of(...values: (null | number | string | Buffer)[]): RowRecord {
    const parts = values.map((value) =>
      typeof value === "string" || Buffer.isBuffer(value) ? Buffer.from(value) : Buffer.alloc(0),
    );
    const source = Buffer.concat(parts);
    const record = new RowRecord();
    record.begin(new DataView(source.buffer, source.byteOffset, source.length));
    let start = 0;
    for (const [index, value] of values.entries()) {
      const end = start + (parts[index] as Buffer).length;
      if (value === null) record.addNull();
      else if (typeof value === "number") record.addNumber(value);
      else record.addBytes(start, end, typeof value === "string");
      start = end;
    }
    return record;
  }

  begin(source: DataView): void {
    this.source = source;
    this.count = 0;
    this.typeBytes = 0;
    this.valueBytes = 0;
  }

  addNull(): void {
    this.add(NULL_TYPE, 0, 0);
  }

  addNumber(number: number): void {
    const type = numberType(number);
    this.add(type, number, NUMBER_BYTES[type] as number);
  }

  addBytes(start: number, end: number, isText: boolean): void {
    this.add(2 * (end - start) + (isText ? TEXT_BASE : BLOB_BASE), start, end - start);
  }

  get size(): number {
    return this.headerBytes + this.valueBytes;
  }

  writeTo(view: DataView, start: number): void {
    const { headerBytes, types, values } = this;
    let typeAt = writeVarint(view, start, headerBytes);
    let at = start + headerBytes;
    for (let index = 0; index < this.count; index++) {
      const type = types[index] as number;
      typeAt = writeVarint(view, typeAt, type);
      const length = type < BLOB_BASE ? (NUMBER_BYTES[type] as number) : (type - BLOB_BASE) >>> 1;
      if (type < BLOB_BASE) writeNumber(view, at, type, values[index] as number);
      else copyBytes(this.source, values[index] as number, length, view, at);
      at += length;
    }
  }

  /** The header begins with its own length, which counts itself. */
  private get headerBytes(): number {
    return this.typeBytes + varintBytes(this.typeBytes + varintBytes(this.typeBytes));
  }

  private add(type: number, value: number, bytes: number): void {
    this.types[this.count] = type;
    this.values[this.count++] = value;
    this.typeBytes += type < 128 ? 1 : varintBytes(type);
    this.valueBytes += bytes;
  }
}
