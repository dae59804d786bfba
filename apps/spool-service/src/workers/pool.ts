import { LRUCache } from "lru-cache";
import { encode } from "../encoding.js";
import type { ResultFiles } from "../engine/tasks.js";
import type { Jobs } from "./jobs.js";
import { startThread, type Thread } from "./thread.js";

export interface Ticket {
  /** Callers take turns, so that one's backlog does not hold up the others. */
  caller: string;
  /** Jobs on one result go to the same thread when it is free, as that has the files open. */
  resultId: string;
}

export interface Pool {
  run<Name extends keyof Jobs>(
    ticket: Ticket,
    name: Name,
    ...args: Parameters<Jobs[Name]>
  ): Promise<ReturnType<Jobs[Name]>>;
  /** Has every thread close a result's files, once it has finished its current job. */
  release(files: ResultFiles): void;
}

/** Threads that run the engine. The first is kept warm; the others start when it is busy. */
export function startPool(size: number): Pool {
  const threads = Array.from({ length: size }, (_, index) => startThread({}, { warm: index === 0 }));
  const busy = new Set<Thread>();
  const lastUsed = new LRUCache<string, Thread>({ max: 1000 });
  const waiting = new Map<string, ((thread: Thread) => void)[]>();

  async function acquire({ caller, resultId }: Ticket): Promise<Thread> {
    const free = [lastUsed.get(resultId), ...threads].find((thread) => thread && !busy.has(thread));
    if (free) {
      busy.add(free);
      return free;
    }
    const queue = waiting.get(caller) ?? [];
    waiting.set(caller, queue);
    return new Promise((resolve) => queue.push(resolve));
  }

  function handOn(thread: Thread): void {
    const [next] = waiting;
    if (!next) return void busy.delete(thread);
    const [caller, queue] = next;
    queue.shift()?.(thread);
    waiting.delete(caller);
    if (queue.length > 0) waiting.set(caller, queue);
  }

  return {
    async run(ticket, name, ...args) {
      const thread = await acquire(ticket);
      lastUsed.set(ticket.resultId, thread);
      try {
        return await thread.run({ name, args });
      } finally {
        handOn(thread);
      }
    },
    release(files) {
      for (const thread of threads.filter(({ running }) => running())) {
        // This fails only if the thread has died, which closed the files too.
        thread.run({ name: "task", args: ["release", encode([files])] }).catch(() => undefined);
      }
    },
  };
}
