// The one reader of parts. An ingest runs it to build the table, and an adapter to turn a page, so the two agree.
// It must therefore import nothing from outside detect/ and reading/.
import { type PartReader, SpoolError } from "@spindl/contracts";
import { OPEN_ARRAY } from "../json/scan.js";
import { jsonPart } from "./json-part.js";
import { BRIEF_BYTES, countOf, type Expected, type Part, textsOf } from "./part.js";
import { type Model, textPart, textPartLike } from "./text-part.js";

/** Reads the parts of one table in order. The first that has records shows what the others look like. */
export class Parts {
  #model: Model | undefined;
  /** A long part was unlike the model. The parts make no table then, and more searches would only cost time. */
  #isMixed = false;

  read(bytes: Buffer, hints: Expected = {}): Part {
    const { layout, shape } = this.#model?.table ?? {};
    const path = hints.path ?? (layout?.kind === "array" ? layout.path : undefined);
    const part = this.#find(bytes, { shape, ...hints, path }) ?? { envelopes: [], prose: bytes.toString() };
    if (part.table && countOf(part.table) > 0) this.#model ??= { bytes, table: part.table };
    return part;
  }

  #find(bytes: Buffer, expected: Expected): Part | undefined {
    const json = jsonOrNothing(bytes, expected);
    const { table } = json ?? {};
    if (expected.isText || this.#isMixed || (!table && this.#model?.table.shape.startsWith("json") && json))
      return json;
    if (table && !holdsArrays(bytes, table.records)) return json;
    // JSON also holds records as rows under a list of names, as a map, or as text in a string.
    const other = this.#model ? textPartLike(this.#model, bytes) : textPart(bytes);
    this.#isMixed = !other && !json && this.#model !== undefined && bytes.length > BRIEF_BYTES;
    if (!json) return other;
    // Its plain arrays have been judged, and may be errors or tags.
    if (!other?.table || !Array.isArray(other.table.records)) return json;
    return table ? { ...json, table: { ...other.table, layout: table.layout } } : other;
  }
}

const holdsArrays = (bytes: Buffer, records: NonNullable<Part["table"]>["records"]): boolean =>
  !Array.isArray(records) && bytes[records.starts[0] ?? -1] === OPEN_ARRAY;

function jsonOrNothing(bytes: Buffer, expected: Expected): Part | undefined {
  try {
    return jsonPart(bytes, expected);
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** For a sender, which needs a part's count and what lies around its records before it asks for the next. */
export function createPartReader(): PartReader {
  const parts = new Parts();
  return (text, hints) => {
    const bytes = Buffer.from(text);
    try {
      const { table, envelopes, prose } = parts.read(bytes, hints);
      if (!table) return { envelopes, prose };
      if (table.shape === "text") return parts.read(bytes, { isText: true });
      // The table in a document may be one of many things that a server counts.
      const isAside =
        !table.shape.startsWith("json") && prose.length > Math.max(BRIEF_BYTES, text.length / 2);
      if (isAside) return { envelopes: [], prose: text };
      return { records: textsOf(bytes, table), shape: table.shape, layout: table.layout, envelopes, prose };
    } catch (error) {
      // It is malformed or beyond a limit. The ingest finds the same, and keeps it as text with the reason.
      if (error instanceof SpoolError || error instanceof SyntaxError) return { envelopes: [], prose: text };
      throw error;
    }
  };
}
