import type { ReactNode } from "react";
import { Notes } from "../parts/marks.js";
import { useSpool } from "./spool-context.js";

/** An answer's notes, less the spool's own, which the header shows already. */
export function AnswerNotes({ notes = [] }: { notes?: string[] }): ReactNode {
  const { spool } = useSpool();
  return <Notes notes={notes.filter((note) => !spool.notes.includes(note))} />;
}
