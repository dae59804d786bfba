import type { JsonValue } from "@spindl/contracts";
import { lastTotalDoubts } from "../grid/totals.js";
import type { SizedTable } from "../search.js";
import { typedRecords } from "../text/cell-types.js";

/** A record of untyped values by name. A list is kept as it is. */
export type Fields = Map<string, string | JsonValue[]>;

/** Bounds work, as each record gets a cell for each name. */
const MAX_NAMES = 500;

/** The records of a format that names each value, with the types that their columns agree on. */
export function fieldRecords(all: Fields[]): Pick<SizedTable, "records" | "doubts"> | undefined {
  const holdsLists = new Map<string, boolean>();
  for (const fields of all) {
    for (const [name, value] of fields) holdsLists.set(name, holdsLists.get(name) || Array.isArray(value));
    if (holdsLists.size > MAX_NAMES) return undefined;
  }
  const names = [...holdsLists.keys()].filter((name) => !holdsLists.get(name));
  const lists = [...holdsLists.keys()].filter((name) => holdsLists.get(name));
  const typed = typedRecords(names, function* () {
    for (const fields of all) yield names.map((name) => (fields.get(name) as string | undefined) ?? "");
  });
  typed.doubts.push(
    ...lastTotalDoubts(all.length, (index) =>
      [...(all[index] as Fields).values()].filter((value) => typeof value === "string"),
    ),
  );
  function* withLists(): Iterable<string> {
    let index = 0;
    for (const record of typed.records) {
      const fields = all[index++] as Fields;
      const members = lists.map(
        (name) => `${JSON.stringify(name)}:${JSON.stringify([fields.get(name) ?? []].flat())}`,
      );
      yield `{${[record.slice(1, -1), ...members].filter(Boolean).join(",")}}`;
    }
  }
  return lists.length > 0 ? { ...typed, records: withLists() } : typed;
}
