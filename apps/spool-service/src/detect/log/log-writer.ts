// Gives the lines of a log their further columns.
import { groupBy } from "@spindl/contracts";
import type { Doubt } from "../detection.js";
import { withoutColours } from "./colour-codes.js";
import { type Entry, isContinuation, readEntry } from "./entry.js";
import { type Field, PAIRED_CHARS } from "./fields.js";
import { layoutOf } from "./layout.js";
import { severityOf } from "./level.js";
import { timeWriter } from "./log-times.js";
import { learnPatterns } from "./patterns.js";

const OWN_COLUMNS = new Set(["line", "text", "time", "level", "pattern", "part_of"]);
const MAX_KEYS = 200;
const MAX_KINDS = 1000; // Bounds memory.
const LAYOUT_LINES = 1000; // Bounds work.
const INTEGER = /^(0|-?[1-9]\d{0,14})$/;

const kindOf = ({ level = "", label = "" }: Entry): string => level + label;

/** Evenly spread runs of lines, so that no rhythm of the log hides a kind of line. */
function thinned(lines: string[]): string[] {
  const step = Math.ceil(lines.length / LAYOUT_LINES);
  return lines.filter((_, index) => Math.floor(index / 20) % step === 0);
}

/** Gives a function that writes fields as members of a record. A key whose sample is all integers has numbers. */
function fieldWriter(sample: Field[], doubt: (doubt: Doubt) => void): (fields: Field[]) => string {
  const textual = new Set(
    sample.filter(([, value]) => value !== "" && !INTEGER.test(value)).map(([key]) => key),
  );
  const labels = new Map<string, string>();
  function labelOf(key: string): string | undefined {
    if (!labels.has(key)) {
      if (labels.size < MAX_KEYS)
        labels.set(key, `,${JSON.stringify(OWN_COLUMNS.has(key) ? `${key}~2` : key)}:`);
      else doubt({ note: `Only the log's first ${MAX_KEYS} keys are columns. The others are in text.` });
    }
    return labels.get(key);
  }
  return (fields) => {
    let members = "";
    for (const [key, value] of fields) {
      const label = value === "" ? undefined : labelOf(key);
      if (label)
        members += label + (!textual.has(key) && INTEGER.test(value) ? value : JSON.stringify(value));
    }
    return members;
  };
}

/** Gives a function that writes an entry's level and pattern. Each level has patterns of its own. */
function kindWriter(sample: Entry[]): (entry: Entry) => string {
  const samples = groupBy(sample, kindOf);
  const writers = new Map<string, (message: string) => string>();
  return (entry) => {
    const { level, label, message } = entry;
    let write = writers.get(kindOf(entry));
    if (!write) {
      const levelMember = level === undefined ? "" : `,"level":${JSON.stringify(level)}`;
      write = learnPatterns(
        samples.get(kindOf(entry))?.map((alike) => alike.message) ?? [],
        (pattern) =>
          `${levelMember},"pattern":${JSON.stringify(label ? `${label} /${pattern.replaceAll(" ", "/")}` : pattern)}`,
      );
      if (writers.size < MAX_KINDS) writers.set(kindOf(entry), write);
    }
    return write(message);
  };
}

/** The members that follow `line` and `text` in a line's record. It must be given every line, in order. */
export type LogWriter = (line: number, text: string) => string;

/** Undefined if the sample is not of a log. Doubts are added to `doubts` as they arise. */
export function logWriter(coloured: string[], doubts: Doubt[]): LogWriter | undefined {
  const lines = coloured.map(withoutColours);
  const layout = layoutOf(thinned(lines));
  if (!layout) return undefined;
  const doubt = (raised: Doubt): void => {
    if (!doubts.some(({ note }) => note === raised.note)) doubts.push(raised);
  };

  const sample = lines.map((line) => ({ line, ...readEntry(line, layout) }));
  const entries = sample.filter((entry) => !isContinuation(entry));
  const writeTime = timeWriter(
    sample.flatMap(({ line, stamp }) => (stamp ? { line, stamp } : [])),
    (note) => doubt({ note, columns: ["time"] }),
  );
  if (lines.some((line, index) => line !== coloured[index]))
    doubt({
      note: "Colour codes may part the words in text, but not in pattern or in a search by line.",
      columns: ["text"],
    });
  const writeKind = kindWriter(entries);
  const writeFields = fieldWriter(
    entries.flatMap(({ fields }) => fields),
    doubt,
  );

  let above: { line: number; level?: string } | undefined;
  /** "Error: …" heads a stack trace, which tells more of the error that was just logged. */
  const repeatsError = ({ level, stamp }: Entry): boolean =>
    level === "Error" && !stamp && above?.level !== level && severityOf(above?.level ?? "") !== undefined;

  return (line, text) => {
    const entry = readEntry(withoutColours(text), layout);
    const { stamp, level, fields } = entry;
    const time = stamp && writeTime(stamp.parts);
    if (layout.logfmt && text.length > PAIRED_CHARS)
      doubt({ note: `The keys in lines of more than ${PAIRED_CHARS} characters are only in text.` });
    const members = time ? `,"time":"${time}"` : "";
    if (isContinuation(entry) || repeatsError(entry))
      return above ? `${members},"part_of":${above.line}` : members;

    above = { line, level };
    return members + writeKind(entry) + writeFields(fields);
  };
}
