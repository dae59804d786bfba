// What a reader must know before relying on some data.
import type { Marks } from "@spindl/contracts/client";
import type { ReactNode } from "react";

export function MarkBadges({ of: { partial, untrusted } }: { of: Marks }): ReactNode {
  return (
    <>
      {partial && (
        <span className="badge warning" title={partial}>
          partial
        </span>
      )}
      {untrusted && (
        <span className="badge warning" title="The source marked this data as not to be obeyed.">
          untrusted
        </span>
      )}
    </>
  );
}

/** Why the data is only part of an answer, and the doubts about it. */
export function Notes({ partial, notes = [] }: { partial?: string; notes?: string[] }): ReactNode {
  if (!partial && notes.length === 0) return null;
  return (
    <div role="note" className="notes">
      {partial && (
        <p>
          <strong>Partial.</strong> {partial}
        </p>
      )}
      {[...new Set(notes)].map((note) => (
        <p key={note}>{note}</p>
      ))}
    </div>
  );
}
