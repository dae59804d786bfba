import type { ReactNode } from "react";
import { formatNumber } from "../format.js";
import { Button } from "./controls.js";

interface Props {
  /** What is counted, where that is not rows. */
  noun?: string;
  offset: number;
  shown: number;
  size: number;
  total: number;
  onOffset(offset: number): void;
  children?: ReactNode;
}

export function Pager({ noun, offset, shown, size, total, onOffset, children }: Props): ReactNode {
  // A page of very large records may be short, so the next begins after those that were shown.
  const next = offset + shown;
  const steps = [
    { name: "First page", sign: "«", to: 0, possible: offset > 0 },
    { name: "Previous page", sign: "‹", to: Math.max(0, offset - size), possible: offset > 0 },
    { name: "Next page", sign: "›", to: next, possible: next < total },
    {
      name: "Last page",
      sign: "»",
      to: Math.max(next, total - 1 - ((total - 1) % size)),
      possible: next < total,
    },
  ];
  return (
    <nav className="pager row" aria-label="Pages">
      <output className="muted">
        {noun} {formatNumber(offset + 1)}–{formatNumber(next)} of {formatNumber(total)}
      </output>
      {children}
      {steps.map(({ name, sign, to, possible }) => (
        <Button key={name} aria-label={name} disabled={!possible} onClick={() => onOffset(to)}>
          {sign}
        </Button>
      ))}
    </nav>
  );
}
