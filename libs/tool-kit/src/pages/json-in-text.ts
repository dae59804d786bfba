import { type JsonValue, parseJson } from "@spindl/contracts";

export interface PlacedValue {
  value: JsonValue;
  start: number;
  end: number;
}

/** A bracket that begins a line, or follows the colon of a sentence that does. */
const OPENING = /^(?:[ \t]*|\p{L}[^\n:[{]{0,200}: *)(?=[[{])/gmu;
const BRACKET_OR_QUOTE = /["[\]{}]/g;
const QUOTE_OR_ESCAPE = /"|\\./g;

function parsed(text: string, start: number, end: number): PlacedValue | undefined {
  try {
    return { value: parseJson(text.slice(start, end)), start, end };
  } catch {
    return undefined;
  }
}

function after(pattern: RegExp, text: string, from: number): { found?: string; at: number } {
  pattern.lastIndex = from;
  const found = pattern.exec(text)?.[0];
  return { found, at: found === undefined ? text.length : pattern.lastIndex };
}

/** Where the bracket at `start` closes, or else the end of the text. */
function closing(text: string, start: number): number {
  let depth = 0;
  let next = { at: start } as ReturnType<typeof after>;
  do {
    next = after(BRACKET_OR_QUOTE, text, next.at);
    if (next.found === '"') {
      do next = after(QUOTE_OR_ESCAPE, text, next.at);
      while (next.found !== undefined && next.found !== '"');
    } else depth += next.found === "[" || next.found === "{" ? 1 : -1;
  } while (depth > 0 && next.found !== undefined);
  return next.at;
}

/** The JSON arrays and objects that a text is, or has amid prose. */
export function jsonInText(text: string): PlacedValue[] {
  const first = text.search(/\S/);
  const whole = /[[{]/.test(text.charAt(first)) && parsed(text, first, text.length);
  if (whole) return [whole];
  const values: PlacedValue[] = [];
  for (let next = after(OPENING, text, Math.max(0, first)); next.found !== undefined; ) {
    const end = closing(text, next.at);
    const placed = parsed(text, next.at, end);
    if (placed) values.push(placed);
    next = after(OPENING, text, end);
  }
  return values;
}
