import type { CallOptions, Marks, Spools } from "@spindl/contracts";
import type { SqlExportRequest } from "@spindl/contracts/client";

const NAMED_COLUMNS = 5;

/** What must be said beside a file of a statement's rows. `howToGetOriginal` ends a sentence of advice. */
export async function notesForFile(
  service: Pick<Spools, "sql">,
  { sql, format }: SqlExportRequest,
  howToGetOriginal: string,
  options?: CallOptions,
): Promise<Marks & { notes: string[]; total_rows: number }> {
  // A JSON file may be taken for the records as they were sent, so a note names the columns that differ.
  const tell_changes = format === "json" || format === "jsonl" || undefined;
  const { changed = [], ...answer } = await service.sql(
    { sql, limit: 1, max_chars: 1, tell_changes },
    options,
  );
  if (changed.length === 0) return answer;
  const names = [...changed.slice(0, NAMED_COLUMNS), ...(changed.length > NAMED_COLUMNS ? ["…"] : [])];
  const note = `Flattened or rewritten as SQL reads them: ${names.join(", ")}. For the result as it was sent, ${howToGetOriginal}.`;
  return { ...answer, notes: [...answer.notes, note] };
}
