import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import type { Catalog } from "../catalog/catalog.js";

export interface Metrics {
  registry: Registry;
  latency: Histogram<"route">;
  errors: Counter<"route" | "code">;
  tokensSaved: Gauge;
}

export function createMetrics(catalog: Catalog): Metrics {
  const registry = new Registry();
  const registers = [registry];
  // At its default precision, the event loop's monitor would wake an idle service a hundred times a second.
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 200 });
  const stored = (figure: "spools" | "bytes", help: string): Gauge =>
    new Gauge({
      name: `spindl_stored_${figure}`,
      help,
      registers,
      async collect() {
        this.set((await catalog.spools.stored())[figure]);
      },
    });
  stored("spools", "Spools in all workspaces.");
  stored("bytes", "Bytes of spool files in all workspaces.");

  return {
    registry,
    latency: new Histogram({
      name: "spindl_request_duration_seconds",
      help: "Time until a response begins.",
      labelNames: ["route"],
      buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60],
      registers,
    }),
    errors: new Counter({
      name: "spindl_errors_total",
      help: "Failed requests.",
      labelNames: ["route", "code"],
      registers,
    }),
    tokensSaved: new Gauge({
      name: "spindl_tokens_saved",
      help: "Estimated tokens of spooled results less those shown to models, since this process started.",
      registers,
    }),
  };
}
