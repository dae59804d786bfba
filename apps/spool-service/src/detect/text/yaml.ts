import { isJsonObject, type JsonValue, messageOf } from "@spindl/contracts";
import { headLines, type Recogniser, searchConverted } from "../search.js";
import { areSimilar } from "../similar.js";
import { yamlToJson } from "./yaml-json.js";

/** The parser needs about a hundred times the text's size in memory. */
const MAX_BYTES = 3 * 1024 * 1024;
const MIN_KEYED_RECORDS = 5;
/** A line such as `name: Ann` or `  - "id": 7`. Captures the indentation, the dash and the value. */
const KEY = /^( *)(- +)?(?:"[^"]*"|'[^']*'|[\p{L}\d_.$/@<][^\s:]*(?: [^\s:]+){0,3}):(?: +(.*)|$)/u;
/** `Record 1:` and Python's classes stand above lines that only look like YAML. */
const OTHER_HEADING = /^(\p{L}+ #?\d+|class \S+):$/u;

/** How many records seem to begin in these lines: a key with another below it, in a list, a map or a document. */
function recordStarts(lines: string[]): number {
  return lines.filter((line, index) => {
    const [, indent = "", dash, value = ""] = KEY.exec(line) ?? [];
    const below = KEY.exec(lines[index + 1] ?? "");
    if (/^(---| *-( &\S+)?| *- \{.*\})\s*$/.test(line)) return below !== null || line.includes("{");
    const opens = dash !== undefined || (KEY.test(line) && /^(&\S+)?$/.test(value));
    return opens && below !== null && !below[2] && (below[1] as string).length > indent.length;
  }).length;
}

/** Bullet lists and snapshots of web pages are valid YAML too, but their items have one key, or none in common. */
function holdsRecords(value: JsonValue, depth = 0): boolean {
  if (typeof value !== "object" || value === null) return false;
  const members: JsonValue[] = Object.values(value);
  const keys = members
    .slice(0, 60)
    .map((item) => (isJsonObject(item) && Object.keys(item).length > 1 ? Object.keys(item) : []));
  if (members.length >= (Array.isArray(value) ? 2 : MIN_KEYED_RECORDS) && areSimilar(keys)) return true;
  return !Array.isArray(value) && depth < 4 && members.some((member) => holdsRecords(member, depth + 1));
}

/** YAML that holds a list or a map of records. */
export const yaml: Recogniser = (source, search) => {
  const { bytes } = source;
  if (bytes.length <= search.tableBytes) return undefined;
  const lines = headLines(bytes).filter((line) => !/^\s*(#|$)/.test(line));
  const [first = ""] = lines;
  if (!(KEY.test(first) || /^(---|%YAML|-$|- [&{])/.test(first))) return undefined;
  const starts = recordStarts(lines);
  if (starts === 0 || lines.slice(0, 3).some((line) => OTHER_HEADING.test(line))) return undefined;
  // In "Title: Fix #12", YAML would drop the number as a comment.
  const isFlat = !lines.some((line) => line.trimEnd().endsWith(":"));
  if (isFlat && lines.some((line) => /^[^"'#]+ #\d/.test(KEY.exec(line)?.[3] ?? ""))) return undefined;
  // Markdown with front matter begins like YAML too, and needs no note.
  const strangers = lines.filter((line) => !KEY.test(line) && !/^[ -]/.test(line));
  function keepAsText(reason: string): undefined {
    if (starts > 2 && strangers.length < 2)
      search.doubts.add(`This looks like YAML but ${reason}, so it is kept as text.`);
  }
  if (bytes.length > MAX_BYTES) return keepAsText(`is over ${MAX_BYTES >> 20} MB`);
  let json: string;
  try {
    json = yamlToJson(bytes.toString());
  } catch (error) {
    return keepAsText(`cannot be read (${messageOf(error)})`);
  }
  return holdsRecords(JSON.parse(json)) ? searchConverted(json, "yaml", source, search) : undefined;
};
