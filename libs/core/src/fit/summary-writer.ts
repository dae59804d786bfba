import { fitCompactSummary } from "./compact-summary.js";
import { fitSummary } from "./summary.js";

/** The function that writes a profile's summaries. */
export function summaryWriter({ compact }: { compact: boolean }): typeof fitSummary {
  return compact ? fitCompactSummary : fitSummary;
}
