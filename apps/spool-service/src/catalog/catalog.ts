import { ActivityRecords } from "./activity-records.js";
import { SpoolRecords } from "./spool-writes.js";
import { type Database, sql } from "./sql.js";
import { TokenRecords } from "./token-records.js";

/** Everything that the service remembers, but for the spools' own files. */
export class Catalog {
  readonly spools: SpoolRecords;
  readonly tokens: TokenRecords;
  readonly activity: ActivityRecords;

  constructor(private readonly database: Database) {
    this.spools = new SpoolRecords(database);
    this.tokens = new TokenRecords(database);
    this.activity = new ActivityRecords(database);
  }

  /** The secret that signs links. */
  async linkKey(): Promise<string> {
    const [row] = await this.database.read<{ link_key: string }>(sql`SELECT link_key FROM spindl`);
    if (!row) throw new Error("The catalog has lost its link key.");
    return row.link_key;
  }
}
