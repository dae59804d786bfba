import { type ReactNode, useEffect, useReducer } from "react";
import { formatRelative } from "../format.js";

/** A time as "5m ago", kept current, with the exact time on hover. */
export function Time({ iso }: { iso: string }): ReactNode {
  const [, tick] = useReducer((ticks: number) => ticks + 1, 0);
  useEffect(() => {
    const timer = setInterval(tick, 30_000);
    return () => clearInterval(timer);
  }, []);
  return (
    <time dateTime={iso} title={new Date(iso).toLocaleString()}>
      {formatRelative(iso, Date.now())}
    </time>
  );
}
