import { type ActivityRecords, activityRecords } from "./activity-records.js";
import { type SpoolReads, spoolReads } from "./spool-reads.js";
import { type SpoolWrites, spoolWrites } from "./spool-writes.js";
import { type Database, sql } from "./sql.js";
import { type TokenRecords, tokenRecords } from "./token-records.js";

/** Everything that the service remembers, but for the spools' own files. */
export interface Catalog {
  spools: SpoolReads & SpoolWrites;
  tokens: TokenRecords;
  activity: ActivityRecords;
  /** The secret that signs links. */
  linkKey(): Promise<string>;
}

export function catalogOn(database: Database): Catalog {
  return {
    spools: { ...spoolReads(database.read), ...spoolWrites(database) },
    tokens: tokenRecords(database),
    activity: activityRecords(database),
    async linkKey() {
      const [row] = await database.read<{ link_key: string }>(sql`SELECT link_key FROM spindl`);
      if (!row) throw new Error("The catalog has lost its link key.");
      return row.link_key;
    },
  };
}
