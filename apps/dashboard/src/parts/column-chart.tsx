import { type ReactNode, useState } from "react";
import { arrowKeys } from "./arrow-keys.js";
import { Button } from "./controls.js";

export interface Column {
  key: string | number;
  value: number;
  /** Says what the column stands for, value included. */
  label: string;
  onClick?(): void;
}

interface Props {
  name: string;
  columns: Column[];
  /** Spread evenly below the columns. */
  ticks: string[];
  /** Shown while no column is pointed at. */
  caption: string;
}

export function ColumnChart({ name, columns, ticks, caption }: Props): ReactNode {
  const [pointed, setPointed] = useState<Column["key"]>();
  const top = Math.max(1, ...columns.map(({ value }) => value));
  return (
    <figure className="column-chart" aria-label={name}>
      <figcaption className="muted">
        {columns.find(({ key }) => key === pointed)?.label ?? caption}
      </figcaption>
      <ol onPointerLeave={() => setPointed(undefined)}>
        {columns.map(({ key, value, label, onClick }, index) => (
          <li key={key}>
            <Button
              aria-label={label}
              aria-disabled={!onClick}
              onClick={onClick}
              onPointerEnter={() => setPointed(key)}
              onFocus={() => setPointed(key)}
              onBlur={() => setPointed(undefined)}
              {...arrowKeys(index)}
            >
              {value > 0 && <span style={{ height: `${(100 * value) / top}%` }} />}
            </Button>
          </li>
        ))}
      </ol>
      <div className="ticks muted">
        {[...new Set(ticks)].map((tick) => (
          <span key={tick}>{tick}</span>
        ))}
      </div>
    </figure>
  );
}
