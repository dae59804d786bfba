import type { Listing } from "@spindl/tool-kit";
import type { Command } from "commander";

/** The flags that decide how `wrap` lists its tools. */
export interface ListingFlags {
  lean?: boolean;
  compact?: boolean;
  builtIns: boolean;
}

export function withListingFlags(command: Command): Command {
  return command
    .option("--lean", "list one sentence and a bare schema for each tool")
    .option("--no-built-ins", "leave the built-in tools to `spindl mcp`, on the same service");
}

export function listingOf({ lean, compact, builtIns }: ListingFlags): Listing {
  return { lean, compact, builtIns: builtIns ? undefined : "elsewhere" };
}
