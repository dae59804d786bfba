import { type JsonValue, type SpoolInfo, stringifyJson } from "@spindl/contracts/client";

const plain = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const small = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumFractionDigits: 1 });
const relative = new Intl.RelativeTimeFormat("en", { style: "narrow" });

export function formatNumber(value: number | bigint): string {
  return (value > -1 && value < 1 ? small : plain).format(value);
}

export function formatCompact(value: number): string {
  return compact.format(value);
}

export function counted(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${["B", "KB", "MB", "GB", "TB"][power]}`;
}

export function formatRelative(iso: string, now: number): string {
  const minutes = Math.round((Date.parse(iso) - now) / 60_000);
  if (minutes === 0) return "just now";
  if (Math.abs(minutes) < 60) return relative.format(minutes, "minute");
  if (Math.abs(minutes) < 48 * 60) return relative.format(Math.round(minutes / 60), "hour");
  return relative.format(Math.round(minutes / (24 * 60)), "day");
}

/** A value on one line, cut short: a cell can hold megabytes. */
export function formatValue(value: JsonValue, maxChars = 200): string {
  const text = typeof value === "string" && value !== "" ? value : stringifyJson(value);
  return text.length > maxChars ? `${text.slice(0, maxChars).replace(/\p{Surrogate}$/u, "")}…` : text;
}

export function sourceName(source: Pick<SpoolInfo, "source_server" | "source_tool">): string {
  return [source.source_server, source.source_tool].filter(Boolean).join(" / ") || "Unnamed source";
}
