import type { Created, listRequest, Parsed, SpoolInfo, SpoolList, Usage } from "@spindl/contracts";
import { decode } from "../encoding.js";
import { type Holder, type Scope, visibleTo } from "./scope.js";
import { searchSpools } from "./search-spools.js";
import { commaSeparated, type Run, type Sql, sql } from "./sql.js";

export interface StoredSpool extends Holder {
  info: SpoolInfo;
  /** Its table within the result's files. */
  table: number;
}

export interface SpoolRow extends Holder {
  table_index: number;
  expires_at: number | null;
  info: string;
}

export const SPOOL_ROW = sql`workspace, owner, table_index, expires_at, info`;

function infoOf({ info, expires_at }: Pick<SpoolRow, "info" | "expires_at">): SpoolInfo {
  return { ...JSON.parse(info), expires_at: expires_at === null ? null : new Date(expires_at).toISOString() };
}

export function storedSpool(row: SpoolRow): StoredSpool {
  return { workspace: row.workspace, owner: row.owner, table: row.table_index, info: infoOf(row) };
}

const live = (): Sql => sql`(expires_at IS NULL OR expires_at > ${Date.now()})`;

/** The running totals, less the spools that have expired since the last sweep. It spares a scan of all spools. */
const liveTotals = (where: Sql): Sql => sql`(
  SELECT server, tool, spools, records, bytes FROM totals WHERE ${where}
  UNION ALL
  SELECT server, tool, -1, -records, 0 FROM spools
  WHERE expires_at BETWEEN 0 AND ${Date.now()} AND (${where}) IS TRUE) AS live`;

const IDS_PER_LOOKUP = 200;

export class SpoolReads {
  constructor(private readonly read: Run) {}

  async find(scope: Scope, spoolId: string): Promise<StoredSpool | undefined> {
    const [row] = await this.read<SpoolRow>(
      sql`SELECT ${SPOOL_ROW} FROM spools WHERE spool_id = ${spoolId} AND ${visibleTo(scope)} AND ${live()}`,
    );
    return row && storedSpool(row);
  }

  async findExpired(scope: Scope, spoolId: string): Promise<SpoolInfo | undefined> {
    const wanted = sql`spool_id = ${spoolId} AND ${visibleTo(scope)} AND NOT ${live()}`;
    const [row] = await this.read<SpoolRow>(sql`
        SELECT expires_at, info FROM spools WHERE ${wanted}
        UNION ALL SELECT expires_at, info FROM expired_spools WHERE ${wanted}`);
    return row && infoOf(row);
  }

  /** The first reply to a request with this key, less the spools that have gone since. */
  async replay(replayKey: string): Promise<Created | undefined> {
    const rows = await this.read<SpoolRow>(sql`
        SELECT expires_at, info FROM results JOIN spools USING (result_id)
        WHERE replay_key = ${replayKey} AND ${live()} ORDER BY table_index`);
    const infos = rows.map(infoOf);
    if (!infos[0]) return undefined;
    const [result] = await this.read<{ reply: string }>(
      sql`SELECT reply FROM results WHERE result_id = ${infos[0].result_id}`,
    );
    if (!result) return undefined;
    const first = decode<Created>(result.reply);
    const current = new Map(infos.map((info) => [info.spool_id, info]));
    const spools = first.spools.filter(({ spool_id }) => current.has(spool_id));
    return { ...first, spools: spools.map((spool) => ({ ...spool, ...current.get(spool.spool_id) })) };
  }

  async list(scope: Scope, request: Parsed<typeof listRequest>): Promise<SpoolList> {
    const { source_server, source_tool, search = "", offset, limit } = request;
    let where = visibleTo(scope);
    if (source_server !== undefined) where = sql`${where} AND server = ${JSON.stringify(source_server)}`;
    if (source_tool !== undefined) where = sql`${where} AND tool = ${JSON.stringify(source_tool)}`;
    if (search.trim()) {
      const found: SpoolList = { total_spools: 0, spools: [] };
      for await (const row of searchSpools(this.read, sql`${where} AND ${live()}`, search)) {
        if (found.total_spools >= offset && found.spools.length < limit) found.spools.push(infoOf(row));
        found.total_spools++;
      }
      return found;
    }
    const [[count], rows] = await Promise.all([
      this.read<{ total: number | null }>(sql`SELECT sum(spools) AS total FROM ${liveTotals(where)}`),
      this.read<SpoolRow>(sql`
          SELECT expires_at, info FROM spools WHERE ${where} AND ${live()}
          ORDER BY tick DESC LIMIT ${limit} OFFSET ${offset}`),
    ]);
    return { total_spools: count?.total ?? 0, spools: rows.map(infoOf) };
  }

  async byTool(scope: Scope): Promise<Usage["by_tool"]> {
    const rows = await this.read<Usage["by_tool"][number]>(sql`
        SELECT server AS source_server, tool AS source_tool,
          sum(spools) AS spools, sum(records) AS records, sum(bytes) AS bytes
        FROM ${liveTotals(visibleTo(scope))} GROUP BY server, tool HAVING sum(spools) > 0
        ORDER BY sum(bytes) DESC, server, tool`);
    return rows.map((row) => ({
      ...row,
      source_server: JSON.parse(row.source_server),
      source_tool: JSON.parse(row.source_tool),
    }));
  }

  /** What a workspace holds, or without one the whole service. */
  async stored(workspace?: string): Promise<{ spools: number; bytes: number }> {
    const [row] = await this.read<{ spools: number | null; bytes: number | null }>(sql`
        SELECT sum(spools) AS spools, sum(bytes) AS bytes FROM totals
        ${workspace === undefined ? sql`` : sql`WHERE workspace = ${workspace}`}`);
    return { spools: row?.spools ?? 0, bytes: row?.bytes ?? 0 };
  }

  /** Those of the ids that name no result. */
  async unknownResults(resultIds: string[]): Promise<string[]> {
    const unknown = new Set(resultIds);
    for (let start = 0; start < resultIds.length; start += IDS_PER_LOOKUP) {
      // Always as many values, so that one prepared statement serves.
      const ids = Array.from({ length: IDS_PER_LOOKUP }, (_, index) => resultIds[start + index] ?? null);
      const rows = await this.read<{ result_id: string }>(
        sql`SELECT result_id FROM results WHERE result_id IN (${commaSeparated(ids)})`,
      );
      for (const row of rows) unknown.delete(row.result_id);
    }
    return [...unknown];
  }
}
