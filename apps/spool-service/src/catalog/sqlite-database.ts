import { startThread } from "../workers/thread.js";
import type { Worker } from "../workers/worker.js";
import { migrate } from "./schema.js";
import { type Database, type Run, type Sql, sql } from "./sql.js";
import { connectSqlite } from "./sqlite-connection.js";

type Writer = Pick<Worker, "run" | "stop">;

/** Survives the end of this process, but not a loss of power. As it never waits for the disk, it needs no thread. */
function temporaryWriter(path: string): Writer {
  const connection = connectSqlite(path);
  connection.run(sql`PRAGMA synchronous = OFF`);
  return {
    run: async <Value>(statement: unknown) => connection.run(statement as Sql) as Value,
    stop: async () => connection.close(),
  };
}

/** Reads take microseconds and run here. Durable writes wait for the disk, so they run in a thread. */
export async function openSqlite(path: string, isTemporary = false): Promise<Database> {
  const reader = connectSqlite(path);
  const tables = reader.run<{ name: string }>(sql`SELECT name FROM sqlite_schema`);
  if (tables.length > 0 && !tables.some(({ name }) => name === "spindl")) {
    throw new Error("it is another program's database");
  }

  const writer: Writer = isTemporary ? temporaryWriter(path) : startThread({ catalog: path });
  const run: Run = <Row>(statement: unknown) => writer.run<Row[]>(statement);
  let turn: Promise<unknown> = Promise.resolve();
  const write: Database["write"] = (work) => {
    const done = turn.then(async () => {
      await run(sql`BEGIN IMMEDIATE`);
      try {
        const result = await work(run);
        await run(sql`COMMIT`);
        return result;
      } catch (error) {
        // After some errors SQLite has rolled back by itself.
        await run(sql`ROLLBACK`).catch(() => undefined);
        throw error;
      }
    });
    turn = done.catch(() => undefined);
    return done;
  };

  await run(sql`PRAGMA journal_mode = WAL`);
  await write(migrate);
  const listeners = new Set<(workspace: string) => void>();
  return {
    read: async (statement) => reader.run(statement),
    write,
    async notify(workspace) {
      for (const listener of listeners) listener(workspace);
    },
    listen: (listener) => listeners.add(listener),
    async close() {
      await turn;
      await writer.stop();
      reader.close();
    },
  };
}
