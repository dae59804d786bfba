import { type Created, SpoolError, type SpoolInfo } from "@spindl/contracts";
import { encode, sha256 } from "../encoding.js";
import { type Holder, lockWorkspace } from "./scope.js";
import { SPOOL_ROW, SpoolReads, type SpoolRow, type StoredSpool, storedSpool } from "./spool-reads.js";
import { commaSeparated, type Database, insertRows, type Run, type Sql, sql } from "./sql.js";

export interface NewResult extends Holder {
  resultId: string;
  bytes: number;
  /** At least one, in the order of their tables. All have the same server and tool. */
  spools: SpoolInfo[];
  replayKey: string | undefined;
  reply: Created;
}

export interface Removal {
  spools: StoredSpool[];
  /** The results whose last spool went. Their files are no longer needed. */
  freed: string[];
}

const EXPIRY_BATCH = 100;
const EXPIRY_REMEMBERED_MS = 30 * 86_400_000;

export function checkQuota(stored: number, adding: number, quotaBytes: number): void {
  if (quotaBytes === 0 || stored + adding <= quotaBytes) return;
  throw new SpoolError(
    "LIMIT_EXCEEDED",
    `The workspace's storage quota is full: it holds ${stored} of ${quotaBytes} bytes, and this needs at least ${adding} more.`,
    { limit: "quota", suggestion: "Delete spools, let some expire, or raise SPOOLER_QUOTA_BYTES." },
  );
}

const sourceOf = (info: SpoolInfo): [string, string] => [
  JSON.stringify(info.source_server),
  JSON.stringify(info.source_tool),
];

async function addToTotals(
  run: Run,
  { workspace, owner, info }: Holder & { info: SpoolInfo },
  change: { spools: number; records: number; bytes: number },
): Promise<void> {
  // Hashed, as the three together may be longer than PostgreSQL can index.
  const source = sha256([owner, ...sourceOf(info)].join());
  const values = [workspace, source, owner, ...sourceOf(info), change.spools, change.records, change.bytes];
  const [total] = await run<{ spools: number }>(sql`
    INSERT INTO totals VALUES (${commaSeparated(values)}) ON CONFLICT (workspace, source) DO UPDATE
    SET spools = totals.spools + excluded.spools, records = totals.records + excluded.records,
      bytes = totals.bytes + excluded.bytes RETURNING spools`);
  if (total?.spools === 0)
    await run(sql`DELETE FROM totals WHERE workspace = ${workspace} AND source = ${source}`);
}

async function removeWhere(run: Run, where: Sql): Promise<Removal> {
  const rows = await run<SpoolRow>(sql`DELETE FROM spools WHERE ${where} RETURNING ${SPOOL_ROW}`);
  const removal: Removal = { spools: rows.map(storedSpool), freed: [] };
  for (const spool of removal.spools) {
    const { result_id, total_records } = spool.info;
    const [result] = await run<{ bytes: number }>(sql`
      DELETE FROM results WHERE result_id = ${result_id}
      AND NOT EXISTS (SELECT 1 FROM spools WHERE result_id = ${result_id}) RETURNING bytes`);
    if (result) removal.freed.push(result_id);
    await addToTotals(run, spool, { spools: -1, records: -total_records, bytes: -(result?.bytes ?? 0) });
  }
  return removal;
}

export class SpoolRecords extends SpoolReads {
  constructor(private readonly database: Database) {
    super(database.read);
  }

  /** Records a result within its workspace's quota. If its idempotency key is taken, gives the earlier reply. */
  add(result: NewResult, quotaBytes: number): Promise<Created | undefined> {
    const { workspace, owner, resultId, bytes, spools, replayKey, reply } = result;
    return this.database.write(async (run) => {
      const lastTick = await lockWorkspace(run, workspace, spools.length);
      const reads = new SpoolReads(run);
      const earlier = replayKey === undefined ? undefined : await reads.replay(replayKey);
      if (earlier) return earlier;
      checkQuota((await reads.stored(workspace)).bytes, bytes, quotaBytes);

      const replay = replayKey === undefined ? [null, null] : [replayKey, encode(reply)];
      await insertRows(run, sql`results`, [[resultId, bytes, ...replay]]);
      const rows = spools.map((info, table) => [
        ...[info.spool_id, resultId, table, lastTick - table, workspace, owner, ...sourceOf(info)],
        ...[info.total_records, info.expires_at === null ? null : Date.parse(info.expires_at)],
        JSON.stringify(info),
      ]);
      await insertRows(run, sql`spools`, rows);
      const records = spools.reduce((sum, info) => sum + info.total_records, 0);
      await addToTotals(
        run,
        { workspace, owner, info: spools[0] as SpoolInfo },
        { spools: spools.length, records, bytes },
      );
      return undefined;
    });
  }

  setExpiry({ workspace, info }: StoredSpool, expiresAt: number | null): Promise<StoredSpool | undefined> {
    return this.database.write(async (run) => {
      await lockWorkspace(run, workspace);
      const [row] = await run<SpoolRow>(
        sql`UPDATE spools SET expires_at = ${expiresAt} WHERE spool_id = ${info.spool_id} RETURNING ${SPOOL_ROW}`,
      );
      return row && storedSpool(row);
    });
  }

  remove({ workspace, info }: StoredSpool): Promise<Removal> {
    return this.database.write(async (run) => {
      await lockWorkspace(run, workspace);
      return removeWhere(run, sql`spool_id = ${info.spool_id}`);
    });
  }

  /** For a service that has its catalog to itself, and has stopped serving. */
  removeResult(resultId: string): Promise<Removal> {
    return this.database.write((run) => removeWhere(run, sql`result_id = ${resultId}`));
  }

  /** Removes some of the expired spools, if there are any, and remembers that they expired. */
  async expire(): Promise<Removal | undefined> {
    const now = Date.now();
    const [first] = await this.database.read<Holder>(
      sql`SELECT workspace FROM spools WHERE expires_at <= ${now} ORDER BY expires_at LIMIT 1`,
    );
    if (!first) return undefined;
    return this.database.write(async (run) => {
      await lockWorkspace(run, first.workspace);
      const due = sql`spool_id IN (
          SELECT spool_id FROM spools WHERE expires_at <= ${now} AND workspace = ${first.workspace}
          ORDER BY expires_at, tick LIMIT ${EXPIRY_BATCH})`;
      await run(sql`
          DELETE FROM expired_spools
          WHERE expires_at < ${now - EXPIRY_REMEMBERED_MS} AND workspace = ${first.workspace}`);
      await run(
        sql`INSERT INTO expired_spools SELECT spool_id, workspace, owner, expires_at, info FROM spools WHERE ${due}`,
      );
      return removeWhere(run, due);
    });
  }
}
