import type { Created, Input, saveRequest } from "@spindl/contracts";
import { roomIn, type SpoolService, sampleSize, successFrame, summaryWriter } from "@spindl/core";
import type { Asking, SpoolerKit } from "./built-in.js";

/** Has the service that holds the `sources` make a new spool from them, and gives its summary. */
export async function deriveSpool(
  tool: string,
  sources: string[],
  kit: SpoolerKit,
  { context, names }: Asking,
  make: (service: SpoolService, creation: Omit<Input<typeof saveRequest>, "sql">) => Promise<Created>,
): Promise<string> {
  const creation = {
    source_server: kit.sourceServer,
    source_tool: tool,
    tool_prefix: names.prefixedName(""),
    ttl_seconds: kit.settings.defaultTtlSeconds,
    sample_size: sampleSize(kit.settings),
  };
  const created = await kit.store.derive(sources, context, tool, (service) => make(service, creation));
  const write = summaryWriter(kit);
  return write(created, successFrame, (name) => names.hintName(name), roomIn(kit.budgets.summary));
}
