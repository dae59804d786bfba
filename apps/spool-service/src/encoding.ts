import { createHash } from "node:crypto";
import { transformer } from "@spindl/contracts";

/** JSON text that keeps exact numbers, for the catalog and for crossing between threads. */
export function encode(value: unknown): string {
  return JSON.stringify(transformer.serialize(value));
}

export function decode<Value>(text: string): Value {
  const plain: unknown = JSON.parse(text);
  return (text.includes('$number"') ? transformer.deserialize(plain) : plain) as Value;
}

export function sha256(text: string): string {
  return createHash("sha256").update(text).digest("hex");
}
