import type { Arrival } from "../arrival.js";
import { decode, encode } from "../encoding.js";
import { ingestUpload, type Tasks, tasks } from "../engine/index.js";

/** The tasks whose arguments and answer are JSON. */
export type JsonTask = Exclude<keyof Tasks, "matchRows" | "formatBatch">;

const jobs = {
  /** Its answer shows that the worker has started. */
  ping: (): void => undefined,
  /** Takes and gives encoded text, which keeps exact numbers and tells an answer's size. */
  task: (name: JsonTask, args: string): string =>
    encode(Reflect.apply(tasks[name], tasks, decode<unknown[]>(args)) ?? null),
  /** Only for a thread, which waits for it. */
  ingest: async (args: string, arrival?: Arrival): Promise<string> => {
    const [files, request] = decode<Parameters<typeof ingestUpload>>(args);
    return encode(await ingestUpload(files, request, arrival));
  },
  matchRows: (args: string): ReturnType<Tasks["matchRows"]> =>
    tasks.matchRows(...decode<Parameters<Tasks["matchRows"]>>(args)),
  formatBatch: tasks.formatBatch,
};

export type Jobs = typeof jobs;

export function runJob({ name, args }: { name: keyof Jobs; args: unknown[] }): unknown {
  return Reflect.apply(jobs[name], jobs, args);
}
