// The library's own conversion rounds numbers, and takes quadratic time over aliases and keys.
import type * as Yaml from "yaml";
import { load } from "../search.js";

/** Aliases may multiply a text, but not without end. */
const MAX_JSON_CHARS = 64 * 1024 * 1024;
const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i;

interface Written {
  json: string;
  /** The JSON of a map's members, or a list's items, for `<<` to merge. */
  members?: Map<string, string>;
  items?: Written[];
}

function documentJson(yaml: typeof Yaml, document: Yaml.Document, written: { chars: number }): string {
  const anchors = new Map<string, Written>();

  function count(chars: number): void {
    written.chars += chars;
    if (written.chars > MAX_JSON_CHARS) throw new Error("its aliases make it too large");
  }

  function scalarJson({ value, source }: Yaml.Scalar): string {
    if (typeof value !== "number" || !source) return JSON.stringify(value ?? null);
    // Numbers keep every digit, and codes such as 00501 their zeros.
    return JSON_NUMBER.test(source) ? source : JSON.stringify(source);
  }

  function writeMap(map: Yaml.YAMLMap): Written {
    const members = new Map<string, string>();
    const own = new Set<string>();
    for (const pair of map.items) {
      const { json } = write(pair.key);
      const key = json.startsWith('"') ? json : JSON.stringify(json);
      const value = write(pair.value);
      const merged = key === '"<<"' ? (value.items ?? [value]) : [];
      if (merged.length > 0 && merged.every((one) => one.members)) {
        for (const [name, member] of merged.flatMap((one) => [...(one.members ?? [])]))
          if (!members.has(name)) members.set(name, member);
        continue;
      }
      if (own.has(key)) throw new Error(`the key ${key.slice(0, 40)} is repeated`);
      own.add(key);
      members.set(key, value.json);
    }
    return { json: `{${Array.from(members, ([key, json]) => `${key}:${json}`).join(",")}}`, members };
  }

  function write(node: unknown): Written {
    if (yaml.isAlias(node)) {
      const target = anchors.get(node.source);
      if (!target) throw new Error(`the alias *${node.source.slice(0, 40)} has no anchor above it`);
      count(target.json.length);
      return target;
    }
    if (!yaml.isNode(node)) return { json: "null" };
    let result: Written;
    if (yaml.isScalar(node)) result = { json: scalarJson(node) };
    else if (yaml.isMap(node)) result = writeMap(node);
    else {
      const items = (node as Yaml.YAMLSeq).items.map(write);
      result = { json: `[${items.map(({ json }) => json).join(",")}]`, items };
    }
    if (node.anchor) anchors.set(node.anchor, result);
    return result;
  }
  return write(document.contents).json;
}

/** YAML as JSON text; several documents are an array. Throws an error that names any fault. */
export function yamlToJson(text: string): string {
  const yaml: typeof Yaml = load("yaml");
  const options = {
    logLevel: "silent",
    prettyErrors: false,
    uniqueKeys: false,
    schema: "core",
    merge: false,
    resolveKnownTags: false,
  } as const;
  const written = { chars: 0 };
  const documents = yaml.parseAllDocuments(text, options).map((document) => {
    const [error] = document.errors;
    if (error) throw new Error(`${error.message} in line ${text.slice(0, error.pos[0]).split("\n").length}`);
    return documentJson(yaml, document, written);
  });
  const filled = documents.filter((json) => json !== "null");
  return filled.length === 1 ? (filled[0] as string) : `[${filled.join(",")}]`;
}
