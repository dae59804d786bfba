import {
  type describeRequest,
  MAX_PAGE_ROWS,
  type Parsed,
  type Row,
  type TableProfile,
} from "@spindl/contracts";
import type { Table } from "../store/open-result.js";
import { textProfile } from "../text/text-profile.js";
import { foldCase } from "../values/fold-case.js";
import { readRows } from "./rows.js";

const samples = (table: Table, size: number): Row[] =>
  readRows(
    table,
    Array.from({ length: Math.min(size, table.records) }, (_, index) => index + 1),
  ).results;

/** For a new spool: its best-filled columns, in their own order. */
export function describeTable(table: Table, sampleSize: number): TableProfile {
  const all = table.columns.map(({ profile }) => profile);
  const best = new Set(all.toSorted((a, b) => a.null_count - b.null_count).slice(0, MAX_PAGE_ROWS));
  const profiles = all.filter((profile) => best.has(profile));
  return {
    profiles,
    total_profiles: all.length,
    sample_records: samples(table, sampleSize),
    notes: table.notesOn(),
    text_profile: textProfile(table),
  };
}

export function describe(
  table: Table,
  { search = "", offset, limit, sample_size }: Parsed<typeof describeRequest>,
): TableProfile {
  const wanted = foldCase(search);
  const found = table.columns
    .map(({ profile }) => profile)
    .filter(({ name }) => foldCase(name).includes(wanted));
  return {
    profiles: found.slice(offset, offset + limit),
    total_profiles: found.length,
    sample_records: samples(table, sample_size),
    notes: table.notesOn(),
    text_profile: textProfile(table),
  };
}
