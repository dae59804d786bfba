import type { ReactNode } from "react";
import { arrowKeys } from "./arrow-keys.js";
import { Button } from "./controls.js";

export interface Bar {
  key: string;
  label: string;
  value: number;
  figure: string;
  /** For a log's level, `error` or `warning`. */
  severity?: string;
  chosen?: boolean;
  onClick?(): void;
}

/** Labelled bars from a common zero, which negative values reach from the left. */
export function BarList({ name, bars }: { name: string; bars: Bar[] }): ReactNode {
  const low = Math.min(0, ...bars.map(({ value }) => value));
  const span = Math.max(0, ...bars.map(({ value }) => value)) - low || 1;
  const share = (amount: number): string => `${(100 * amount) / span}%`;
  return (
    <ol className="bar-list" aria-label={name}>
      {bars.map(({ key, label, value, figure, severity, chosen, onClick }, index) => (
        <li key={key}>
          <Button
            title={label}
            data-severity={severity}
            aria-pressed={chosen}
            aria-disabled={!onClick}
            onClick={onClick}
            {...arrowKeys(index)}
          >
            <span className="clip">{label}</span>{" "}
            <span className="track">
              <span style={{ marginLeft: share(Math.min(value, 0) - low), width: share(Math.abs(value)) }} />
            </span>
            <span className="amount">{figure}</span>
          </Button>
        </li>
      ))}
    </ol>
  );
}
