import { isJsonObject, type JsonValue, ROW_COLUMN } from "@spindl/contracts";
import { valueAt } from "../store/cells.js";
import { APPLY } from "./column-functions.js";
import { EACH, type Reference, type Step } from "./reference.js";

/** Undefined stands for an absent value. */
export type Maybe = JsonValue | undefined;

export function member(value: Maybe, step: string | number): Maybe {
  if (typeof step === "number") return Array.isArray(value) ? value.at(step) : undefined;
  return isJsonObject(value) && Object.hasOwn(value, step) ? value[step] : undefined;
}

/** The value at which a reference begins. */
export function baseValue({ path }: Reference, record: JsonValue, row: number): Maybe {
  return path === ROW_COLUMN ? row : valueAt(record, path);
}

export function applyFunctions({ functions, column, steps }: Reference, value: Maybe): Maybe {
  const own = steps.length === 0 ? column : undefined;
  const isMissing = typeof value === "string" && own?.reading?.missing.includes(value);
  return functions.reduce(
    (inner, name) => (inner === null || inner === undefined ? inner : APPLY[name](inner, own)),
    isMissing && functions.length > 0 ? null : value,
  );
}

/** A reference's value in one record. Where it expands arrays, that is the list of its elements' values. */
export function evaluate(reference: Reference, record: JsonValue, row: number): Maybe {
  const follow = (values: Maybe[], step: Step): Maybe[] =>
    values.flatMap((value) => (step !== EACH ? [member(value, step)] : Array.isArray(value) ? value : []));
  const values = reference.steps
    .reduce(follow, [baseValue(reference, record, row)])
    .map((value) => applyFunctions(reference, value));
  return reference.steps.includes(EACH) ? values.map((value) => value ?? null) : values[0];
}
