import type { JsonValue } from "@spindl/contracts/client";
import type { ReactNode } from "react";
import { formatValue } from "../format.js";
import { arrowKeys } from "./arrow-keys.js";
import { Button } from "./controls.js";

interface CellProps {
  value: JsonValue;
  numeric: boolean;
  missing?: boolean;
  /** For a log's level, `error` or `warning`. */
  severity?: string;
}

export function Cell({ value, numeric, missing = value === null, severity }: CellProps): ReactNode {
  const text = value === "" ? "" : formatValue(value);
  const hint = missing && value !== null ? "Counts as null" : undefined;
  return (
    <td
      className={[numeric && "number", missing && "faint"].filter(Boolean).join(" ")}
      data-severity={severity}
      title={text.length > 30 ? text : hint}
    >
      {text}
    </td>
  );
}

interface RowProps {
  noun: "record" | "row";
  number: number;
  /** The row's index in its page of rows, from 0. */
  place: number;
  onOpen(): void;
  children: ReactNode;
}

/** A numbered row of cells, which opens on a click or from the keyboard. */
export function GridRow({ noun, number, place, onOpen, children }: RowProps): ReactNode {
  return (
    // Dragging to select some text is not a click on its row.
    <tr onClick={({ detail }) => (detail === 0 || !getSelection()?.toString()) && onOpen()}>
      <th className="number">
        <Button aria-label={`Open ${noun} ${number}`} {...arrowKeys(place)}>
          {number}
        </Button>
      </th>
      {children}
    </tr>
  );
}
