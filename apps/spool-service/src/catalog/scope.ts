import { type Run, type Sql, sql } from "./sql.js";

/** Whose something is. An owner of "" shares it with the whole workspace. */
export interface Holder {
  workspace: string;
  owner: string;
}

/** What one caller may see. */
export interface Scope extends Holder {
  allOwners: boolean;
}

/** The one access rule. Every read of spools, events and figures goes through it. */
export function visibleTo({ workspace, owner, allOwners }: Scope): Sql {
  return allOwners
    ? sql`workspace = ${workspace}`
    : sql`workspace = ${workspace} AND owner IN ('', ${owner})`;
}

/**
 * Reserves `ticks` positions in a workspace's order and gives the last. It locks the workspace until the
 * transaction ends, so its changes commit one at a time and in the order of their ticks.
 */
export async function lockWorkspace(run: Run, workspace: string, ticks = 0): Promise<number> {
  const [row] = await run<{ clock: number }>(sql`
    INSERT INTO workspaces VALUES (${workspace}, ${ticks})
    ON CONFLICT (workspace) DO UPDATE SET clock = workspaces.clock + excluded.clock RETURNING clock`);
  return row?.clock ?? 0;
}
