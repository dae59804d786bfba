// The one reader of parts. An ingest runs it to build the table, and an adapter to ask a tool for its next page, so the
// two agree. It must therefore import nothing from outside detect/ and reading/.
import { type PartHints, type PartReader, type PartReading, SpoolError } from "@spindl/contracts";
import { OPEN_ARRAY } from "../json/scan.js";
import { dottedPath } from "../signs/fields.js";
import { fileLines } from "../signs/notices.js";
import { signsAround } from "../signs/signs.js";
import { jsonPart } from "./json-part.js";
import { BRIEF_BYTES, countOf, type Expected, type Part, textsOf } from "./part.js";
import { type Model, textPart, textPartLike } from "./text-part.js";

function readPart(bytes: Buffer, expected: Expected, model?: Model): Part | undefined {
  const json = jsonPart(bytes, expected);
  const { records, layout } = json?.table ?? {};
  const holdsArrays = records && "starts" in records && bytes[records.starts[0] ?? -1] === OPEN_ARRAY;
  // Where earlier parts had records and this JSON has none, it is empty or an error.
  const isSettled = records ? !holdsArrays : json && expected.shape?.startsWith("json");
  if (isSettled || expected.isText) return json;
  const other = model ? textPartLike(model, bytes) : textPart(bytes);
  if (!json) return other;
  // JSON also holds records as rows under a list of names, as a map, or as text in a string. Its plain arrays
  // have been judged, and may be errors or tags.
  if (!other?.table || "starts" in other.table.records) return json;
  return records ? { ...json, table: { ...other.table, layout } } : other;
}

/** Reads the parts of one table in order. The first that has records shows what the others look like. */
export function partReader(): (bytes: Buffer, hints: Expected) => Part & Pick<Expected, "path"> {
  let model: Model | undefined;
  return (bytes, hints) => {
    const { layout, shape } = model?.table ?? {};
    const path = hints.path ?? layout?.path;
    const part = readPart(bytes, { shape, ...hints, path }, model) ?? {
      envelopes: [],
      prose: bytes.toString(),
    };
    if (part.table && countOf(part.table) > 0) model ??= { bytes, table: part.table };
    return { ...part, path: part.table?.layout?.path ?? path };
  };
}

/** For a sender, which needs a part's count and its signs of more before it asks for the next. */
export function createPartReader(): PartReader {
  const read = partReader();

  function readSafely(bytes: Buffer, hints: PartHints): ReturnType<typeof read> {
    try {
      const part = read(bytes, hints);
      const { table, prose } = part;
      if (table?.shape === "text") return read(bytes, { isText: true });
      // The table in a document may be one of many things that a server counts.
      const isAside =
        table && !table.shape.startsWith("json") && prose.length > Math.max(BRIEF_BYTES, bytes.length / 2);
      if (!isAside) return part;
    } catch (error) {
      // The part is malformed or beyond a limit. The ingest finds the same, and keeps it as text with the reason.
      if (!(error instanceof SpoolError || error instanceof SyntaxError)) throw error;
    }
    return { envelopes: [], prose: bytes.toString() };
  }

  return (text, hints): PartReading => {
    const bytes = Buffer.from(text);
    const { table, path, envelopes, prose } = readSafely(bytes, hints);
    const records = table && textsOf(bytes, table, text);
    const { fields, signs } = signsAround({
      envelopes: hints.beside ? [...envelopes, hints.beside] : envelopes,
      prose,
      text: table || envelopes.length === 0 ? bytes : undefined,
      shape: table?.shape,
      path: path?.join(".") ?? dottedPath(table?.path ?? ""),
      count: records?.length,
    });
    const { shape, layout } = table ?? {};
    return { records, shape, layout, path, envelopes, prose, fields, signs, file: fileLines(text) };
  };
}
