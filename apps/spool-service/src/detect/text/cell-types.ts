// Cells of text tables have no types. Those that their column reads as plain numbers or booleans become JSON's own.
import { tableMark } from "../../reading/number-tally.js";
import type { DecimalMark } from "../../reading/numbers.js";
import {
  type ColumnReading,
  type NumberReading,
  parseBoolean,
  spelledNumber,
} from "../../reading/reading.js";
import { columnNote, ReadingTally } from "../../reading/reading-tally.js";
import type { Doubt } from "../detection.js";
import { recordWriter } from "../search.js";

const ALL_TEXT = { numbers: 0, booleans: 0, others: 0 };

/** Amounts keep their unit, and dates their spelling. The engine reads those as it does JSON's strings. */
const isBareNumber = (reading: ColumnReading | undefined): reading is NumberReading =>
  reading?.type === "number" && reading.unit === "" && !reading.scale;

function typedJson(cell: string, reading: ColumnReading | undefined): string | undefined {
  if (reading?.type === "boolean") return parseBoolean(cell)?.toString();
  return isBareNumber(reading) ? spelledNumber(cell, reading) : undefined;
}

/** `rows` is read twice: once for the types, and once for the records. An empty cell is null. */
export function typedRecords(
  names: string[],
  rows: () => Iterable<string[]>,
  separator?: string,
  knownMark?: DecimalMark,
): { records: Iterable<string>; doubts: Doubt[] } {
  const tallies = names.map(() => new ReadingTally());
  for (const row of rows()) {
    for (const [index, tally] of tallies.entries()) {
      const cell = tally.settled ? undefined : row[index]?.trim();
      if (cell) tally.add(cell);
    }
  }
  const mark =
    knownMark ??
    tableMark(
      tallies.map(({ numbers }) => numbers),
      separator,
    );
  const verdicts = tallies.map((tally, index) => tally.verdict(names[index] as string, ALL_TEXT, mark));

  const write = recordWriter(names);
  function* records(): Iterable<string> {
    for (const row of rows()) {
      yield write(
        verdicts.map(({ reading }, index) => {
          const cell = row[index] ?? "";
          return cell.trim() ? (typedJson(cell, reading) ?? JSON.stringify(cell)) : "null";
        }),
      );
    }
  }
  const doubts = names.flatMap((name, index) => {
    const { reading, guesses = [] } = verdicts[index] ?? {};
    return isBareNumber(reading)
      ? guesses.map((guess) => ({ note: columnNote(name, guess), columns: [name] }))
      : [];
  });
  return { records: records(), doubts };
}
