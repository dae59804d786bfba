import { checkLimit, type joinRequest, type Parsed } from "@spindl/contracts";
import Database from "better-sqlite3";
import type { Doubt } from "../detect/detection.js";
import { compact, OPEN_OBJECT } from "../detect/json/scan.js";
import { isTimeReading } from "../reading/reading.js";
import { appendedBatches } from "./ingest/batches.js";
import { writeResult } from "./ingest/write-result.js";
import { withoutStrays } from "./query/comparable.js";
import { type Operand, operandOf } from "./query/operand.js";
import { rowInserter } from "./store/insert-rows.js";
import type { Table } from "./store/open-result.js";
import type { DraftFiles, Ingested } from "./tasks.js";
import type { Cell } from "./values/cell.js";

/** SQL for one side's key, in a form that is equal when the values are. */
function keySql(own: Operand, other: Operand): string {
  if (isTimeReading(own.reading) && isTimeReading(other.reading)) {
    // Each column writes its times to its own precision, so all are padded to the finest.
    const bare = `rtrim(${withoutStrays(own)}, 'Z')`;
    return `coalesce(${bare} || substr('T00:00:00.000000000000', length(${bare}) - 9), sort_key(${own.sql}))`;
  }
  const areAlike =
    (own.traits.numbers && other.traits.numbers) || (own.traits.booleans && other.traits.booleans);
  // Identifiers that are text on one side match those of the other by their spelling.
  const isBySpelling = !areAlike && [own, other].some(({ traits, reading }) => traits.numbers || reading);
  return isBySpelling ? `as_text(${own.sent})` : `sort_key(${own.sql})`;
}

/** Copies one side's keys into the scratch database. */
function copyKeys(
  scratch: Database.Database,
  side: string,
  table: Table,
  operand: Operand,
  other: Operand,
): void {
  scratch.exec(`CREATE TABLE ${side} (row INTEGER, key TEXT)`);
  const insert = rowInserter(scratch, side, 2);
  const [row, from] = operand.derived ? ["k0", operand.derived] : ["t.rowid", `${table.sqlName} t`];
  const once = operand.arrays.length > 0 ? "DISTINCT" : "";
  const keys = table.db.prepare<[], Cell[]>(
    `SELECT ${once} ${row}, ${keySql(operand, other)} FROM ${from} WHERE ${operand.sql} IS NOT NULL`,
  );
  for (const pair of keys.raw().iterate()) insert.add(pair);
  insert.finish();
}

/** A side's doubts hold for the join too. Those about its key bear on every row, and so on every answer. */
function inherited(table: Table, key: Operand, side: "left" | "right"): Doubt[] {
  const about = (note: string): string => `In the ${side} spool: ${note}`;
  const ofColumns = table.doubts.filter(({ note }) => !key.notes.includes(note));
  return [
    ...[...new Set(key.notes)].map((note) => ({ note: about(note) })),
    ...ofColumns.map(({ note, columns }) => ({
      note: about(note),
      columns: columns?.map((name) => `${side}.${name}`),
    })),
  ];
}

function asObject(table: Table, row: number): string {
  const json = table.recordBytes(row);
  return json[0] === OPEN_OBJECT ? compact(json) : `{"value":${compact(json)}}`;
}

export function join(
  files: DraftFiles,
  left: Table,
  right: Table,
  request: Parsed<typeof joinRequest>,
): Ingested {
  const leftKey = operandOf(left, request.left_column);
  const rightKey = operandOf(right, request.right_column);
  const keepsAll = request.kind === "left";
  // An empty name gives a database on disk that vanishes when it is closed.
  const scratch = new Database("");
  try {
    scratch.exec("BEGIN");
    copyKeys(scratch, "l", left, leftKey, rightKey);
    copyKeys(scratch, "r", right, rightKey, leftKey);
    scratch.exec("CREATE INDEX by_key ON r (key, row)");
    const [pairs, matched] = scratch
      .prepare(
        "SELECT total(n), count(DISTINCT row) FROM l JOIN (SELECT key, count(*) AS n FROM r GROUP BY key) USING (key)",
      )
      .raw()
      .get() as [number, number];
    const rows = pairs + (keepsAll ? left.records - matched : 0);
    const advice = "Join on a column whose values are unique on one side.";
    checkLimit("join_rows", rows, advice);
    const recordBytes = (table: Table): number => table.result.originalBytes / Math.max(1, table.records);
    checkLimit("stream_bytes", Math.round(rows * (recordBytes(left) + recordBytes(right))), advice);

    function* records(): Iterable<string> {
      const found = scratch.prepare<[], [number, number]>(
        "SELECT DISTINCT l.row, r.row FROM l JOIN r USING (key) ORDER BY 1, 2",
      );
      let done = 0;
      function* unmatchedBefore(row: number): Iterable<string> {
        while (keepsAll && ++done < row) yield `{"left":${asObject(left, done)}}`;
        done = row;
      }
      for (const [leftRow, rightRow] of found.raw().iterate()) {
        yield* unmatchedBefore(leftRow);
        yield `{"left":${asObject(left, leftRow)},"right":${asObject(right, rightRow)}}`;
      }
      yield* unmatchedBefore(left.records + 1);
    }
    const doubts = [...inherited(left, leftKey, "left"), ...inherited(right, rightKey, "right")];
    const tables = writeResult(
      files,
      [{ path: "results", shape: "join", doubts, batches: (source) => appendedBatches(source, records()) }],
      { sampleSize: request.sample_size, isOriginal: true },
    );
    const unmatched = left.records - matched;
    const note = `${unmatched} of ${left.records} left records found no match${keepsAll ? "" : " and are left out"}.`;
    const notes = [...(unmatched > 0 ? [note] : []), ...(tables[0]?.notes ?? [])];
    return { tables, response_data: {}, notes, untrusted: false };
  } finally {
    scratch.close();
  }
}
