import { startService } from "./service.js";

/** Starts replicas at the same moment, each with a cache of its own. */
export async function startReplicas(databaseUrl: string, count: number, env: Record<string, string> = {}) {
  const start = () => startService({ ...env, SPOOLER_DATABASE_URL: databaseUrl });
  const started = await Promise.allSettled(Array.from({ length: count }, start));
  const replicas = started.flatMap((outcome) => (outcome.status === "fulfilled" ? [outcome.value] : []));
  const stop = async () => void (await Promise.all(replicas.map((replica) => replica.stop())));
  const failed = started.find((outcome) => outcome.status === "rejected");
  if (failed) {
    await stop();
    throw failed.reason;
  }
  return {
    replicas,
    /** Kills one replica and starts another in its place, on a new port. */
    async replace(index: number) {
      await replicas[index]?.stop("SIGKILL");
      replicas[index] = await start();
    },
    stop,
  };
}
