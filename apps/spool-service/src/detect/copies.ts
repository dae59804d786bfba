// A server may send one table twice: as text for a model, and as JSON for a program.
import { isJsonObject, type JsonValue, parseJson, stringifyJson } from "@spindl/contracts";
import { type Found, mapIndexes, type SizedTable, type Source } from "./search.js";

const MAX_COMPARED_TABLES = 20;
/** A record as the facts that it states, such as `userid=7`, which do not depend on its format. */
type Facts = Set<string>;

function addFacts(facts: Facts, value: JsonValue, key: string): Facts {
  if (isJsonObject(value)) {
    for (const [name, member] of Object.entries(value))
      addFacts(facts, member, key + name.toLowerCase().replace(/[\s_.*-]/g, ""));
  } else if (value !== null && value !== "") {
    facts.add(`${key}=${typeof value === "string" ? value : stringifyJson(value)}`);
  }
  return facts;
}

const factsOf = (record: string): Facts => addFacts(new Set(), parseJson(record), "");

/** A table's records, which stay readable for the ingest. */
function textsOf(table: SizedTable, { bytes, offset = 0 }: Source): Iterable<string> {
  const { records } = table;
  if ("starts" in records) {
    const { starts, ends } = records;
    return mapIndexes(starts.length, (index) =>
      bytes.toString("utf8", (starts[index] as number) - offset, (ends[index] as number) - offset),
    );
  }
  const texts = Array.isArray(records) ? records : [...records];
  table.records = texts;
  return texts;
}

/** Whether a table has as many records as another, and each says all that the other's does. */
function covers(table: SizedTable, other: SizedTable, source: Source): boolean {
  const own = textsOf(table, source)[Symbol.iterator]();
  for (const record of textsOf(other, source)) {
    const next = own.next();
    if (next.done) return false;
    if (next.value === record) continue;
    const facts = factsOf(next.value);
    for (const fact of factsOf(record)) if (!facts.has(fact)) return false;
  }
  return own.next().done === true;
}

/** Removes each table that one in another block covers. Of two equals, the one that came as JSON stays. */
export function dropCopies(blocks: Found[], source: Source): void {
  const isJson = (table: SizedTable): number => Number("starts" in table.records);
  const all = blocks
    .flatMap((block) => block.tables.map((table) => ({ block, table })))
    .filter(({ table }) => table.shape !== "text")
    .slice(0, MAX_COMPARED_TABLES)
    .reverse()
    .sort((a, b) => isJson(a.table) - isJson(b.table));
  const kept = new Set(all);
  for (const copy of all) {
    const original = [...kept].find(
      ({ block, table }) => block !== copy.block && covers(table, copy.table, source),
    );
    if (!original) continue;
    kept.delete(copy);
    copy.block.tables = copy.block.tables.filter((table) => table !== copy.table);
    original.table.bytes += copy.table.bytes;
  }
}
