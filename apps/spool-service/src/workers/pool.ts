import { LRUCache } from "lru-cache";
import { encode } from "../encoding.js";
import type { ResultFiles } from "../engine/tasks.js";
import type { Jobs } from "./jobs.js";
import { Turns } from "./turns.js";
import type { Worker } from "./worker.js";

export interface Ticket {
  /** Callers take turns, so that one's backlog does not hold up the others. */
  caller: string;
  /** Jobs on one result go to the same worker when it is free, as that has the files open. */
  resultId: string;
  /** Drops the job while it waits, and ends it while it runs. */
  signal: AbortSignal;
}

interface Waiting {
  resultId: string;
  resolve(worker: Worker): void;
  reject(reason: unknown): void;
}

const IDLE_MS = 300_000;

/** Workers that run the engine. One is kept warm, and others start when all are busy. No caller gets them all. */
export class Pool {
  private readonly workers = new Set<Worker>();
  /** The free workers, each with the timer that ends it if it stays so. */
  private readonly free = new Map<Worker, NodeJS.Timeout>();
  private readonly lastUsed = new LRUCache<string, Worker>({ max: 1000 });
  private readonly turns: Turns<Waiting>;
  private starting = 0;
  private stopped: Error | undefined;

  constructor(
    private readonly perCaller: number,
    private readonly start: () => Worker,
  ) {
    this.turns = new Turns(perCaller);
  }

  /** Whether every worker is ready and free. */
  get isIdle(): boolean {
    return this.free.size === this.workers.size;
  }

  /** Starts the first worker, if there is none, before a job has to wait for it. */
  warmUp(): void {
    this.dispatch();
  }

  async run<Name extends keyof Jobs>(
    { caller, resultId, signal }: Ticket,
    name: Name,
    ...args: Parameters<Jobs[Name]>
  ): Promise<Awaited<ReturnType<Jobs[Name]>>> {
    const worker = await this.acquire(caller, resultId, signal);
    try {
      signal.throwIfAborted();
      this.lastUsed.set(resultId, worker);
      return await worker.run<ReturnType<Jobs[Name]>>({ name, args }, signal);
    } finally {
      this.turns.end(caller);
      this.offer(worker);
    }
  }

  /** Has every worker close a result's files, once it has finished its current job. */
  async release(files: ResultFiles): Promise<void> {
    // This fails only if the worker has ended, which closed the files too.
    await Promise.allSettled(
      [...this.workers].map((worker) => worker.run({ name: "task", args: ["release", encode([files])] })),
    );
  }

  /** Every waiting, running and later job fails with the reason. */
  async stop(reason: Error): Promise<void> {
    this.stopped = reason;
    for (const waiting of this.turns.clear()) waiting.reject(reason);
    await Promise.all([...this.workers].map((worker) => this.retire(worker)));
  }

  private acquire(caller: string, resultId: string, signal: AbortSignal): Promise<Worker> {
    if (this.stopped) throw this.stopped;
    signal.throwIfAborted();
    let drop = (): void => undefined;
    return new Promise<Worker>((resolve, reject) => {
      const waiting = { resultId, resolve, reject };
      drop = () => {
        if (this.turns.drop(caller, waiting)) reject(signal.reason);
      };
      signal.addEventListener("abort", drop);
      this.turns.add(caller, waiting);
      this.dispatch();
    }).finally(() => signal.removeEventListener("abort", drop));
  }

  private dispatch(): void {
    for (const worker of this.free.keys()) if (!worker.isFit()) void this.retire(worker);
    while (this.free.size > 0) {
      const next = this.turns.next();
      if (!next) break;
      const usual = this.lastUsed.get(next.resultId);
      const [first] = this.free.keys();
      const worker = (usual && this.free.has(usual) ? usual : first) as Worker;
      clearTimeout(this.free.get(worker));
      this.free.delete(worker);
      next.resolve(worker);
    }
    // A job goes to whichever is free first: a busy worker may well finish before a new one has started.
    const isNeeded = this.workers.size === 0 || this.turns.ready > this.starting;
    if (isNeeded && this.workers.size <= this.perCaller && !this.stopped) this.addWorker();
  }

  private addWorker(): void {
    const worker = this.start();
    this.workers.add(worker);
    this.starting++;
    worker
      .run({ name: "ping", args: [] })
      .finally(() => this.starting--)
      .then(
        () => this.offer(worker),
        (error: unknown) => {
          void this.retire(worker);
          if (this.workers.size === 0) for (const waiting of this.turns.clear()) waiting.reject(error);
        },
      );
  }

  private offer(worker: Worker): void {
    const endIfSpare = (): unknown => this.free.size > 1 && this.retire(worker);
    if (worker.isFit() && !this.stopped) this.free.set(worker, setTimeout(endIfSpare, IDLE_MS).unref());
    else void this.retire(worker);
    this.dispatch();
  }

  private retire(worker: Worker): Promise<void> {
    clearTimeout(this.free.get(worker));
    this.free.delete(worker);
    this.workers.delete(worker);
    return worker.stop(this.stopped);
  }
}
