import type { Usage } from "@spindl/contracts/client";
import type { ReactNode } from "react";
import { counted, formatCompact, formatNumber } from "../format.js";
import { ColumnChart } from "../parts/column-chart.js";

const HOUR_MS = 3_600_000;
const MAX_COLUMNS = 30;
const clock = new Intl.DateTimeFormat("en", { timeStyle: "short", hourCycle: "h23" });
const day = new Intl.DateTimeFormat("en", { month: "short", day: "numeric" });

export function SavingsChart({ byHour, hours }: { byHour: Usage["by_hour"]; hours: number }): ReactNode {
  const stepHours = [1, 6].find((step) => hours / step <= MAX_COLUMNS) ?? 24;
  const step = stepHours * HOUR_MS;
  const end = (Math.floor(Date.now() / HOUR_MS) + 1) * HOUR_MS;
  const start = end - hours * HOUR_MS;
  const buckets = Array.from({ length: hours / stepHours }, (_, index) => {
    const from = start + index * step;
    const within = byHour.filter(({ hour }) => Date.parse(hour) >= from && Date.parse(hour) < from + step);
    const value = within.reduce((sum, hour) => sum + hour.tokens_saved, 0);
    const spools = within.reduce((sum, hour) => sum + hour.spools, 0);
    const when = `From ${day.format(from)}, ${clock.format(from)}`;
    return {
      key: from,
      value,
      label: `${when}: ${formatNumber(value)} tokens saved, ${counted(spools, "new spool")}`,
    };
  });
  const peak = Math.max(...buckets.map(({ value }) => value));
  const tick = hours > 24 ? day : clock;

  return (
    <ColumnChart
      name="Tokens saved over time"
      columns={buckets}
      ticks={[tick.format(start), tick.format((start + end) / 2), "now"]}
      caption={
        peak > 0
          ? `Up to ${formatCompact(peak)} in ${counted(stepHours, "hour")}`
          : "Nothing was saved in this period."
      }
    />
  );
}
