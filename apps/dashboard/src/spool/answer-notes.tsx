import type { ReactNode } from "react";
import { Notes } from "../parts/marks.js";
import { useSpool } from "./spool-context.js";

/** An answer repeats the spool's own doubts, which the page's header has already. */
export function AnswerNotes({ notes = [] }: { notes?: string[] }): ReactNode {
  const { spool } = useSpool();
  return <Notes notes={notes.filter((note) => !spool.notes.includes(note))} />;
}
