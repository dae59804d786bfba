// The entry point of a process that runs queries, and of the thread that watches it.
import { isMainThread, workerData } from "node:worker_threads";
import { compileEagerly } from "@spindl/contracts/eager-compiling";
import { startWatchdog, watch } from "./workers/watchdog.js";

async function serveJobs(): Promise<void> {
  // A terminal signals the whole process group, but it is the service that decides when its queries end.
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"]) process.on(signal, () => undefined);
  process.on("disconnect", () => process.exit(0));
  const watched = startWatchdog(new URL(import.meta.url), Number(process.argv[2]));
  const [{ runJob }, { outcomeOf }] = await Promise.all([
    import("./workers/jobs.js"),
    import("./workers/worker.js"),
  ]);
  compileEagerly();
  process.on("message", (job: Parameters<typeof runJob>[0]) => {
    const outcome = watched(() => outcomeOf(() => runJob(job)));
    process.send?.({ outcome, bytes: process.memoryUsage.rss() });
  });
}

if (isMainThread) await serveJobs();
else watch(workerData);
