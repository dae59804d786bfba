import {
  DEFAULT_CONTEXT_LINES,
  type FromSpool,
  MAX_CONTEXT_LINES,
  nextOffset,
  type ReadAnswer,
} from "@spindl/contracts";
import { type Budget, cutText, fit, fitMatches, fitRange, marksOf, maxChars } from "@spindl/core";
import { fields, integer, text } from "./arguments.js";
import { type BuiltIn, builtIn, clamp, type SpoolerKit } from "./built-in.js";

/** The most that the service gives in one slice. */
const MAX_SLICE_CHARS = 4_000_000;

const GUIDE = `# @spooler_read
Reads a spool as text. To go on, repeat the call with next_offset as offset until that is null.
- line, lines: a range of numbered lines, from 1. Without lines, as many as fit.
- search: literal text in any case, within the range if there is one. As with grep -n, "7:" marks a match and "8-" its context (2 lines each way unless given). total_matches counts the matching lines. If it is 0, text has the passages that match the words best.
- With none of these it gives exact text: the original result; with row (a _row), that record as JSON; with column too, that cell.
Lines are those of a spool of lines, or with row and column those of that cell, or else the original's. In JSON with long lines a search goes through the cells, and tells each match's row and column. Numbered lines have no colour codes. In "[+500 chars]…", 500 is the offset from which line reads on.
A log's spool also has time, level, pattern (the message with its varying parts masked) and its logfmt keys. A line that goes on with an entry, as a stack trace does, has that entry's line in part_of and no level.
## Examples
The first 40 lines:
{"spool_id":"<spool_id>","line":1,"lines":40}
Each mention, with the four lines around it:
{"spool_id":"<spool_id>","search":"crash","context":4}
The original:
{"spool_id":"<spool_id>"}
The third record's title:
{"spool_id":"<spool_id>","row":3,"column":"title"}`;

function fitSlice(slice: FromSpool & ReadAnswer, budget: Budget): string {
  const { spool_id, offset, total_chars } = slice;
  return fit(budget, { chars: slice.text.length }, [["chars", 2]], ({ chars }) => {
    const shown = cutText(slice.text, chars);
    const place = { offset, next_offset: nextOffset(offset, shown.length, total_chars), total_chars };
    return { success: true, ...marksOf(slice, budget), spool_id, text: shown, ...place };
  });
}

export function spoolerRead(kit: SpoolerKit): BuiltIn {
  return builtIn(kit, {
    name: "spooler_read",
    description: kit.compact
      ? "Read or grep text."
      : "Read a spool's text by line range, or search it like grep -n -C. Else exact text: the original, a record (row) or a cell (row, column).",
    guide: GUIDE,
    input: fields({
      spool_id: text,
      search: text.optional(),
      context: integer(0).optional(),
      line: integer(1).optional(),
      lines: integer(1).optional(),
      row: integer(1).optional(),
      column: text.optional(),
      offset: integer(0).optional(),
    }),
    async answer({ context: around = DEFAULT_CONTEXT_LINES, ...request }, { context, budget }) {
      const service = await kit.store.holding(request.spool_id, context, "spooler_read");
      const length = Math.min(maxChars(budget), MAX_SLICE_CHARS);
      const { size, notes } = clamp("context", around, MAX_CONTEXT_LINES);
      const answer = await service.read(
        { ...request, ...(request.search && { context: size }), length },
        context,
      );
      if (request.search)
        return fitMatches({ ...answer, notes: [...notes, ...(answer.notes ?? [])] }, size, budget);
      return answer.passages ? fitRange(answer, budget) : fitSlice(answer, budget);
    },
  });
}
