import { fields, oneOf, text } from "./arguments.js";
import { type BuiltIn, builtIn, type SpoolerKit } from "./built-in.js";
import { creationBy, summaryOf } from "./derived-spool.js";
import { GUIDES } from "./guides.js";

export function spoolerJoin(kit: SpoolerKit): BuiltIn {
  return builtIn(kit, {
    name: "spooler_join",
    description: "Join two spools on equal columns into a new spool with columns left.… and right.….",
    guide: GUIDES.spooler_join,
    patienceSeconds: 600,
    input: fields({
      left_spool_id: text,
      right_spool_id: text,
      left_column: text,
      right_column: text,
      kind: oneOf("kind", "inner", "left").optional(),
    }),
    async answer(request, asking) {
      const creation = creationBy("spooler_join", kit, asking);
      return summaryOf(
        await kit.store.join({ ...request, ...creation }, asking.context, "spooler_join"),
        kit,
        asking,
      );
    },
  });
}
