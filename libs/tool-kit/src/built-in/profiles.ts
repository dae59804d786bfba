// Which built-in tools there are, which of them each profile lists, and what it tells a model about them.
import type { BuiltIn, Kit, SpoolerKit } from "./built-in.js";
import { describeTool } from "./describe-tool.js";
import { listTools } from "./list-tools.js";
import { spoolerAggregate } from "./spooler-aggregate.js";
import { spoolerDistinct } from "./spooler-distinct.js";
import { spoolerJoin } from "./spooler-join.js";
import { spoolerList } from "./spooler-list.js";
import { spoolerQuery } from "./spooler-query.js";
import { spoolerRead } from "./spooler-read.js";
import { spoolerSave } from "./spooler-save.js";
import { spoolerSql } from "./spooler-sql.js";

const SKILL_TOOLS = [listTools, describeTool];
const SPOOLER_TOOLS = [
  spoolerList,
  spoolerQuery,
  spoolerAggregate,
  spoolerDistinct,
  spoolerRead,
  spoolerJoin,
  spoolerSql,
  spoolerSave,
];
/** SQL does all that these do, so the compact profile does not list them. They still answer. */
const STRUCTURED_TOOLS = [spoolerQuery, spoolerAggregate, spoolerDistinct, spoolerJoin];

const SKILLS_INSTRUCTIONS =
  "@list_tools lists the tools, and @describe_tool gives a tool's guide with examples.";
const SPOOLER_INSTRUCTIONS =
  "A large result is stored whole and comes back as a summary with a spool_id. Do not call the tool again or page " +
  "through everything: ask @spooler_sql (any SELECT), @spooler_query (rows), @spooler_aggregate (counts, sums, groups) " +
  "or @spooler_distinct, whose answers are exact. @spooler_read gives anything that was cut.";
const COMPACT_INSTRUCTIONS =
  "A large result is stored whole and summarised. Compute answers with @spooler_sql.";

export interface Profile {
  listed: BuiltIn[];
  unlisted: BuiltIn[];
  instructions: string;
}

export function profileOf(kit: Kit, spooler: SpoolerKit | undefined): Profile {
  const skills = SKILL_TOOLS.map((make) => make(kit));
  if (!spooler) return { listed: skills, unlisted: [], instructions: SKILLS_INSTRUCTIONS };
  const unlisted = kit.compact ? STRUCTURED_TOOLS : [];
  const listed = SPOOLER_TOOLS.filter((make) => !unlisted.includes(make));
  return {
    listed: [...skills, ...listed.map((make) => make(spooler))],
    unlisted: unlisted.map((make) => make(spooler)),
    instructions: kit.compact ? COMPACT_INSTRUCTIONS : `${SKILLS_INSTRUCTIONS} ${SPOOLER_INSTRUCTIONS}`,
  };
}
