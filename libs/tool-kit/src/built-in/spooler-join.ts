import { fields, oneOf, text } from "./arguments.js";
import { type BuiltIn, builtIn, type SpoolerKit } from "./built-in.js";
import { deriveSpool } from "./derived-spool.js";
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
    answer(request, asking) {
      const sources = [request.left_spool_id, request.right_spool_id];
      return deriveSpool("spooler_join", sources, kit, asking, (service, creation) =>
        service.join({ ...request, ...creation }, asking.context),
      );
    },
  });
}
