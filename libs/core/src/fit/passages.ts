// Fits the numbered lines that spooler_read gives.
import {
  type FromSpool,
  nextOffset,
  numberedText,
  type Passage,
  type ReadAnswer,
  type TextLine,
} from "@spindl/contracts";
import type { Budget } from "./budget.js";
import { fit, type Step } from "./fit.js";
import { marksOf } from "./marks.js";
import { cutText, shrink } from "./shorten.js";
import { maxChars } from "./tokens.js";

type Answer = FromSpool & ReadAnswer;

/** About `chars` characters of a line: its beginning, or the part around its match. */
export function narrowed(line: TextLine, chars: number): TextLine {
  const { text, from, match } = line;
  if (text.length <= chars) return line;
  const start = cutText(text, Math.max(0, (match ?? 0) - Math.floor(chars / 4))).length;
  const part = { ...line, text: cutText(text.slice(start), chars), from: from + start };
  return match === undefined ? part : { ...part, match: match - start };
}

function replyOf(
  answer: Answer,
  budget: Budget,
  passages: Passage[],
  next: number | null,
  notes: string[],
  chars: number,
): object {
  const { spool_id, offset, total_lines, total_matches } = answer;
  return {
    success: true,
    ...marksOf(answer, budget),
    spool_id,
    text: numberedText(passages),
    offset,
    next_offset: next,
    total_lines,
    total_matches,
    ...(notes.length > 0 && { notes: shrink(notes, chars) }),
  };
}

/** As many whole lines as fit, or else the beginning of the first. */
export function fitRange(answer: Answer, budget: Budget): string {
  const { offset, notes = [] } = answer;
  const lines = answer.passages?.[0]?.lines ?? [];
  const whole = { lines: lines.length, chars: lines[0]?.text.length ?? 0 };
  const steps: Step<keyof typeof whole>[] = [
    ["lines", 1],
    ["chars", 2],
  ];
  return fit(budget, whole, steps, (plan) => {
    const shown = lines
      .slice(0, plan.lines)
      .map((line, index) => (index > 0 ? line : narrowed(line, plan.chars)));
    let next = answer.next_offset;
    if (plan.chars < whole.chars) next = offset + (shown[0]?.text.length ?? 0);
    else if (plan.lines < whole.lines) next = shown.reduce((sum, { text }) => sum + text.length + 1, offset);
    return replyOf(answer, budget, [{ lines: shown }], next, notes, maxChars(budget));
  });
}

/** As many matches as fit. Only one that is too large by itself loses some of its text. */
export function fitMatches(answer: Answer, context: number, budget: Budget): string {
  const { offset, passages = [], total_matches = 0, notes = [] } = answer;
  const all = maxChars(budget);
  const whole = { matches: passages.length, chars: all, context, labels: all };
  const steps: Step<keyof typeof whole>[] = [
    ["matches", 1],
    ["chars", 200],
    ["context", 0],
    ["labels", 100],
    ["chars", 0],
    ["labels", 0],
  ];
  return fit(budget, whole, steps, (plan) => {
    const shown = passages.slice(0, plan.matches).map(({ cell, lines }): Passage => {
      const center = lines.find(({ match }) => match !== undefined)?.line ?? 0;
      const near = lines.filter(({ line }) => Math.abs(line - center) <= plan.context);
      return {
        cell: cell && { ...cell, column: shrink(cell.column, plan.labels) as string },
        lines: near.map((line) => narrowed(line, plan.chars)),
      };
    });
    const cut = plan.context < context ? [`context was lowered to ${plan.context} to fit.`] : [];
    const next = nextOffset(offset, shown.length, total_matches);
    return replyOf(answer, budget, shown, next, [...notes, ...cut], plan.labels);
  });
}
