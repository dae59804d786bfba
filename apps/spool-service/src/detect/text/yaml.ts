import { createRequire } from "node:module";
import { isJsonObject, type JsonValue, messageOf, parseNumber, stringifyJson } from "@spindl/contracts";
import type * as Yaml from "yaml";
import { areSimilar } from "../json/similar.js";
import { type Recogniser, searchConverted } from "../search.js";

/** The parser needs about a hundred times the text's size in memory. */
const MAX_BYTES = 3 * 1024 * 1024;
const BEGINNING = /^([ \t]*(#.*)?\r?\n)*(---|- +["']?[\w.$-]+["']?:\s|["']?[\w.$-]+["']?:\s)/;
const RECORD_START = /^ *- +["']?[\w.$-]+["']?:\s|^---\s*$/m;

function parse(text: string): JsonValue {
  const yaml: typeof Yaml = createRequire(import.meta.url)("yaml");
  // Each of these checks takes quadratic time on some texts.
  const options = { logLevel: "silent", prettyErrors: false, uniqueKeys: false } as const;
  const documents = yaml.parseAllDocuments(text, options).map((document) => {
    const [error] = document.errors;
    if (error) throw new Error(`${error.message} in line ${text.slice(0, error.pos[0]).split("\n").length}`);
    yaml.visit(document, {
      Scalar(key, node) {
        if (typeof node.value !== "number" || !node.source) return;
        // Numbers keep every digit, and codes such as 00501 their zeros.
        const isJson = key !== "key" && /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i.test(node.source);
        node.value = isJson ? { toJSON: () => parseNumber(node.source as string) } : node.source;
      },
    });
    return document.toJS() as JsonValue;
  });
  const filled = documents.filter((document) => document !== null);
  return filled.length === 1 ? (filled[0] as JsonValue) : filled;
}

/** Bullet lists and page snapshots are valid YAML too, but their items have one key, or none in common. */
function holdsRecords(value: JsonValue, depth = 0): boolean {
  if (isJsonObject(value))
    return depth < 4 && Object.values(value).some((member) => holdsRecords(member, depth + 1));
  if (!Array.isArray(value) || value.length < 2) return false;
  return areSimilar(
    value
      .slice(0, 60)
      .map((item) => (isJsonObject(item) && Object.keys(item).length > 1 ? Object.keys(item) : [])),
  );
}

/** YAML that holds a list of records. */
export const yaml: Recogniser = (source, search) => {
  const { bytes } = source;
  const head = bytes.toString("utf8", 0, 16 * 1024);
  if (bytes.length <= search.tableBytes || !BEGINNING.test(head) || !RECORD_START.test(head))
    return undefined;
  if (bytes.length > MAX_BYTES) {
    search.doubts.add(`This looks like YAML but is over ${MAX_BYTES >> 20} MB, so it is kept as text.`);
    return undefined;
  }
  let json: string;
  try {
    const value = parse(bytes.toString());
    if (!holdsRecords(value)) return undefined;
    json = stringifyJson(value);
  } catch (error) {
    search.doubts.add(
      `This looks like YAML but cannot be read (${messageOf(error)}), so it is kept as text.`,
    );
    return undefined;
  }
  return searchConverted(json, "yaml", source, search);
};
