import { roomIn } from "../fit/budget.js";
import { sampleSize, successFrame } from "../fit/summary.js";
import { summaryWriter } from "../fit/summary-writer.js";
import { fields, oneOf, text } from "./arguments.js";
import { type BuiltIn, builtIn, type SpoolerKit } from "./built-in.js";
import { GUIDES } from "./guides.js";

export function spoolerJoin(kit: SpoolerKit): BuiltIn {
  const { settings } = kit;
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
    async answer(request, { context, names }) {
      const creation = {
        source_server: kit.sourceServer,
        source_tool: "spooler_join",
        tool_prefix: names.prefixedName(""),
        ttl_seconds: settings.defaultTtlSeconds,
        sample_size: sampleSize(settings),
      };
      const created = await kit.store.join({ ...request, ...creation }, context, "spooler_join");
      return summaryWriter(kit)(created, successFrame, names, roomIn(kit.budgets.summary));
    },
  });
}
