// How the compact summary shows a spool of lines.
import { type LogProfile, type SpoolDescription, spelledInSql, type TextProfile } from "@spindl/contracts";
import { shortenText } from "./shorten.js";
import { endsOf, logFactsOf, outlineOf, type TextPlan, topLevelsOf } from "./text-summary.js";

/** The tokens that a text's part of a summary may take. */
export function tokensForText({ log, outline }: TextProfile): number {
  if (outline) return 700;
  return log ? 550 : 300;
}

export function sizeOfText({ total_records }: SpoolDescription, { bytes, log }: TextProfile): string {
  const size = bytes < 1e7 ? `${Math.ceil(bytes / 1e3)} KB` : `${Math.round(bytes / 1e6)} MB`;
  return `${total_records} lines${log ? " of a log" : ""}, ${size}`;
}

export function textHint({ log }: TextProfile): string {
  return `Use @spooler_read with search, or line and lines${log ? "; count with @spooler_sql" : ""}.`;
}

const outOf = (shown: number, total: number): string => (shown < total ? `, ${shown} of ${total}` : "");

function logLines(
  { profiles }: SpoolDescription,
  log: LogProfile,
  plan: TextPlan & { named: number },
): string[] {
  const { levels, severe, patterns } = logFactsOf(log, plan);
  const names = profiles
    .slice(0, plan.named)
    .map(({ name, sql_name }) => shortenText(spelledInSql(sql_name ?? name), 60))
    .map((name) => (name === "part_of" ? `${name} (the line that it continues)` : name));
  const counts = levels.map(({ level, count }) => `${level} ${count}`);
  return [
    names.length > 0 && `Columns${outOf(names.length, profiles.length)}: ${names.join(", ")}`,
    plan.patterns > 0 && log.period && `time: ${log.period.min} to ${log.period.max}`,
    counts.length > 0 && `level${outOf(counts.length, log.levels.length)}: ${counts.join(", ")}`,
    patterns.length > 0 &&
      (log.total_patterns === 1 ? "Its one pattern:" : `Commonest of ${log.total_patterns} patterns:`),
    ...patterns.map(({ count, pattern }) => `${count}× ${pattern}`),
    severe.length > 0 && `Severe${outOf(severe.length, log.total_severe)}:`,
    ...severe.map(
      ({ count, level, pattern, first_line }) => `${count}× from line ${first_line}, ${level} ${pattern}`,
    ),
  ].filter((line) => typeof line === "string");
}

export function textLines(
  spool: SpoolDescription,
  profile: TextProfile,
  plan: TextPlan & { named: number },
  lean: boolean,
): string[] {
  const { beginning, end } = endsOf(profile, plan);
  const headings = lean ? topLevelsOf(profile, plan) : outlineOf(profile, plan);
  const titled = (title: string, lines: string[]): string[] => (lines.length > 0 ? [title, ...lines] : []);
  return [
    ...(profile.log ? logLines(spool, profile.log, plan) : []),
    ...titled(`Outline${outOf(headings.length, profile.outline?.total_headings ?? 0)}:`, headings),
    ...titled("Begins:", beginning),
    ...titled("Ends:", end),
  ];
}
