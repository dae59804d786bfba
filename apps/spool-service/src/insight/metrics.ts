import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import type { Catalog } from "../catalog/catalog.js";

export class Metrics {
  readonly registry = new Registry();
  readonly latency = new Histogram({
    name: "spindl_request_duration_seconds",
    help: "Time until a response begins.",
    labelNames: ["route"],
    buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60],
    registers: [this.registry],
  });
  readonly errors = new Counter({
    name: "spindl_errors_total",
    help: "Failed requests.",
    labelNames: ["route", "code"],
    registers: [this.registry],
  });
  readonly tokensSaved = new Gauge({
    name: "spindl_tokens_saved",
    help: "Estimated tokens of spooled results less those shown to models, since this process started.",
    registers: [this.registry],
  });

  constructor(catalog: Catalog) {
    // At its default precision, the event loop's monitor would wake an idle service a hundred times a second.
    collectDefaultMetrics({ register: this.registry, eventLoopMonitoringPrecision: 200 });
    const stored = (figure: "spools" | "bytes", help: string): Gauge =>
      new Gauge({
        name: `spindl_stored_${figure}`,
        help,
        registers: [this.registry],
        async collect() {
          this.set((await catalog.spools.stored())[figure]);
        },
      });
    stored("spools", "Spools in all workspaces.");
    stored("bytes", "Bytes of spool files in all workspaces.");
  }
}
