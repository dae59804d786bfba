import { isJsonObject } from "@spindl/contracts";

export type Args = Record<string, unknown>;

export function valueAt(holder: unknown, path: string[]): unknown {
  let value = holder;
  for (const key of path) {
    if (Array.isArray(value)) value = value.at(Number(key));
    else value = isJsonObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
  }
  return value;
}

export function withValueAt(args: Args, [key = "", ...deeper]: string[], value: unknown): Args {
  const inner = isJsonObject(args[key]) ? args[key] : {};
  return { ...args, [key]: deeper.length > 0 ? withValueAt(inner, deeper, value) : value };
}
