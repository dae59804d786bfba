import type { SpoolEvent, Usage } from "@spindl/contracts";
import { decode, encode } from "../encoding.js";
import { lockWorkspace, type Scope, visibleTo } from "./scope.js";
import { type Database, insertRows, type Sql, sql } from "./sql.js";

type Without<Union, Key extends PropertyKey> = Union extends unknown ? Omit<Union, Key> : never;

/** An event before the catalog numbers it. */
export type NewEvent = Without<SpoolEvent, "id">;

export interface Happening {
  owner: string;
  event: NewEvent;
  tokensSaved: number;
}

/** The events that one subscriber may see and wants. */
export interface Feed extends Scope {
  queries: "all" | "models";
}

const HOUR_MS = 3_600_000;
const KEPT_HOURS = 24 * 90;
const KEPT_TICKS = 10_000;
const EVENTS_PER_READ = 200;

const currentHour = (): number => Math.floor(Date.now() / HOUR_MS);

/** A plain query is one that no model asked. */
const inFeed = (feed: Feed): Sql =>
  feed.queries === "all" ? visibleTo(feed) : sql`${visibleTo(feed)} AND plain_query = 0`;

export class ActivityRecords {
  constructor(private readonly database: Database) {}

  /** Stores events, adds them to the hourly figures and wakes the listeners of every replica. */
  async append(workspace: string, happenings: Happening[]): Promise<void> {
    await this.database.write(async (run) => {
      const last = await lockWorkspace(run, workspace, happenings.length);
      const first = last - happenings.length + 1;
      const rows = happenings.map(({ owner, event }, index) => [
        workspace,
        first + index,
        owner,
        Number(event.type === "queried" && event.via === null),
        encode(event),
      ]);
      await insertRows(run, sql`events`, rows);
      for (const owner of new Set(happenings.map((happening) => happening.owner))) {
        const own = happenings.filter((happening) => happening.owner === owner);
        const count = (type: NewEvent["type"]): number =>
          own.filter(({ event }) => event.type === type).length;
        const saved = own.reduce((sum, { tokensSaved }) => sum + tokensSaved, 0);
        await run(sql`
            INSERT INTO hours
            VALUES (${workspace}, ${currentHour()}, ${owner}, ${count("created")}, ${count("queried")}, ${saved})
            ON CONFLICT (workspace, hour, owner) DO UPDATE SET spools = hours.spools + excluded.spools,
              queries = hours.queries + excluded.queries, tokens_saved = hours.tokens_saved + excluded.tokens_saved`);
      }
      await run(sql`DELETE FROM events WHERE workspace = ${workspace} AND tick <= ${last - KEPT_TICKS}`);
      await run(
        sql`DELETE FROM hours WHERE workspace = ${workspace} AND hour <= ${currentHour() - KEPT_HOURS}`,
      );
    });
    await this.database.notify(workspace);
  }

  /** The next events after a tick, oldest first. An event's id is its tick. */
  async after(feed: Feed, tick: number): Promise<SpoolEvent[]> {
    const rows = await this.database.read<{ tick: number; event: string }>(sql`
        SELECT tick, event FROM events WHERE ${inFeed(feed)} AND tick > ${tick}
        ORDER BY tick LIMIT ${EVENTS_PER_READ}`);
    return rows.map((row) => ({ id: String(row.tick), ...decode<NewEvent>(row.event) }));
  }

  /** The tick that has `count` events after it, or 0 where there are no more than that. */
  async before(feed: Feed, count: number): Promise<number> {
    const [row] = await this.database.read<{ tick: number }>(
      sql`SELECT tick FROM events WHERE ${inFeed(feed)} ORDER BY tick DESC LIMIT 1 OFFSET ${count}`,
    );
    return row?.tick ?? 0;
  }

  async byHour(scope: Scope, hours: number): Promise<Usage["by_hour"]> {
    const rows = await this.database.read<Omit<Usage["by_hour"][number], "hour"> & { hour: number }>(sql`
        SELECT hour, sum(spools) AS spools, sum(queries) AS queries, sum(tokens_saved) AS tokens_saved FROM hours
        WHERE ${visibleTo(scope)} AND hour > ${currentHour() - hours} AND spools + queries > 0
        GROUP BY hour ORDER BY hour`);
    return rows.map((row) => ({ ...row, hour: new Date(row.hour * HOUR_MS).toISOString() }));
  }

  listen(listener: (workspace: string) => void): void {
    this.database.listen(listener);
  }
}
