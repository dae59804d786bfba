// A column reference: a column's exact name, or a path into one, optionally inside functions.
import { COLUMN_FUNCTIONS, type ColumnFunction, ROW_COLUMN } from "@spindl/contracts";
import type { StoredColumn } from "../store/format.js";
import { type Table, whileOpen } from "../store/open-result.js";
import { queryError, quote, unknownName } from "./query-error.js";

/** The step `[]`. */
export const EACH = null;

/** A key, an index, or each element. */
export type Step = string | number | typeof EACH;

/** Where a reference begins: a column, an object whose members are columns, or the row number. */
interface Base {
  path: string[] | typeof ROW_COLUMN;
  column?: StoredColumn;
}

export interface Reference extends Base {
  text: string;
  steps: Step[];
  /** Innermost first. */
  functions: ColumnFunction[];
}

export const isPlain = ({ steps, functions }: Reference): boolean => steps.length + functions.length === 0;

const basesOf = whileOpen((table: Table): Map<string, Base> => {
  const bases = new Map<string, Base>([[ROW_COLUMN, { path: ROW_COLUMN }]]);
  for (const column of table.columns) bases.set(column.profile.name, { path: column.path, column });
  for (const { path } of table.columns) {
    for (let length = path.length - 1; length > 0; length--) {
      const name = path.slice(0, length).join(".");
      if (bases.has(name)) break;
      bases.set(name, { path: path.slice(0, length) });
    }
  }
  return bases;
});

/** A longer reference is no path but a mistake. */
const MAX_PATH_CHARS = 2000;

/** One step of a path: `[]`, `[*]`, `[0]`, `["a b"]`, `['a b']` or `.name`. */
const STEP = /\[\s*(?:\*?|(-?\d+)|("(?:[^"\\]|\\.)*")|'([^']*)')\s*\]|\.([^.[]+)/y;

function parseSteps(text: string, from: number): Step[] | undefined {
  const steps: Step[] = [];
  for (STEP.lastIndex = from; STEP.lastIndex < text.length; ) {
    const found = STEP.exec(text);
    if (!found) return undefined;
    const [, index, doubleQuoted, singleQuoted, key] = found;
    try {
      steps.push(
        index ? Number(index) : doubleQuoted ? JSON.parse(doubleQuoted) : (singleQuoted ?? key ?? EACH),
      );
    } catch {
      return undefined;
    }
  }
  return steps;
}

function parsePath(table: Table, text: string): Reference | undefined {
  const bases = basesOf(table);
  for (let at = text.length - 1; at >= 0; at--) {
    const base = text[at] === "[" || text[at] === "." ? bases.get(text.slice(0, at)) : undefined;
    const steps = base && parseSteps(text, at);
    if (!steps) continue;
    const { column } = base;
    const name = text.slice(0, at);
    // Every key of an object is a column already, so only its other members need a path.
    if (typeof steps[0] === "string") {
      if (text[at] === "[" && base.path !== ROW_COLUMN)
        return { path: base.path, text, steps, functions: [] };
      if (!column?.profile.types.includes("array")) return undefined;
      throw queryError(`${quote(name)} is an array.`, `Use ${quote(`${name}[]${text.slice(at)}`)}.`);
    }
    if (column && (column.profile.types.includes("array") || column.profile.types.length === 0)) {
      return { ...base, text, steps, functions: [] };
    }
    throw queryError(
      `${quote(name)} holds no arrays, so ${quote(text)} leads nowhere.`,
      `Use ${quote(name)}.`,
    );
  }
  return undefined;
}

export function parseReference(table: Table, text: string): Reference {
  const bases = basesOf(table);
  const base = bases.get(text);
  if (base) return { ...base, text, steps: [], functions: [] };
  if (text.length > MAX_PATH_CHARS) throw unknownName("column", text, bases.keys());

  const [, called, inner = ""] = /^(\w+)\((.*)\)$/s.exec(text) ?? [];
  const name = called?.toLowerCase();
  if (name && Object.hasOwn(COLUMN_FUNCTIONS, name)) {
    const argument = parseReference(table, bases.has(inner) ? inner : inner.trim());
    return { ...argument, text, functions: [...argument.functions, name as ColumnFunction] };
  }
  const reference = parsePath(table, text);
  if (reference) return reference;
  if (name && bases.has(inner)) {
    throw queryError(
      `Unknown column function ${quote(name)}.`,
      `Use one of ${Object.keys(COLUMN_FUNCTIONS).join(", ")}.`,
    );
  }
  throw unknownName("column", text, bases.keys());
}

/** One key for each array that a reference expands, outermost first. Equal keys mean the same elements. */
export function arraysOf({ path, steps }: Reference): string[] {
  return steps.flatMap((step, index) =>
    step === EACH ? [JSON.stringify([path, steps.slice(0, index)])] : [],
  );
}
