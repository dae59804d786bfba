import { nextOffset } from "@spindl/contracts";
import { fit } from "../fit/fit.js";
import { marksOf } from "../fit/marks.js";
import { cutText } from "../fit/shorten.js";
import { maxChars } from "../fit/tokens.js";
import { fields, integer, text } from "./arguments.js";
import { type BuiltIn, builtIn, type SpoolerKit } from "./built-in.js";
import { GUIDES } from "./guides.js";

/** The most that the service gives in one slice. */
const MAX_SLICE_CHARS = 4_000_000;

export function spoolerRead(kit: SpoolerKit): BuiltIn {
  return builtIn(kit, {
    name: "spooler_read",
    description:
      "Read exact text in slices: a spool's original result, one record (row, from 1) or one cell (row and column).",
    guide: GUIDES.spooler_read,
    input: fields({
      spool_id: text,
      row: integer(1).optional(),
      column: text.optional(),
      offset: integer(0).optional(),
    }),
    async answer(request, { context, budget }) {
      const service = await kit.store.holding(request.spool_id, context, "spooler_read");
      const length = Math.min(maxChars(budget), MAX_SLICE_CHARS);
      const slice = await service.read({ ...request, length }, { signal: context.signal });
      const { spool_id, offset, total_chars } = slice;
      return fit(budget, { chars: slice.text.length }, [["chars", 2]], ({ chars }) => {
        const shown = cutText(slice.text, chars);
        const next_offset = nextOffset(offset, shown.length, total_chars);
        return {
          success: true,
          ...marksOf(slice, budget),
          spool_id,
          text: shown,
          offset,
          next_offset,
          total_chars,
        };
      });
    },
  });
}
