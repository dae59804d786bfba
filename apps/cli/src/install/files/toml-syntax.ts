// The library's own `patch` evens out line ends and drops neighbouring comments, so it only finds places here.
import { parse, parseDocument } from "@decimalturn/toml-patch";
import { isJsonObject } from "@spindl/contracts";
import {
  breakBefore,
  isWithin,
  lineEndOf,
  type Path,
  point,
  type Span,
  type Syntax,
  splice,
} from "./syntax.js";

type Position = { line: number; column: number };

/** What is used here of the library's nodes, whose types it does not export. */
interface TomlNode {
  type: string;
  loc: { start: Position; end: Position };
  key?: { value?: string[]; item?: { value: string[] } };
  value?: TomlNode;
  item?: TomlNode;
  items?: TomlNode[];
}

/** A table's header, a key with its value, or an array's item. */
interface Part extends Span {
  kind: "header" | "line" | "inline";
  path: Path;
  /** The path of the table or array that it is written in. With a dotted key, that is not its parent. */
  holder: Path;
  value?: Span;
}

function partsOf(text: string): Part[] {
  const lineStarts = [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];
  const offsetOf = ({ line, column }: Position): number => (lineStarts[line - 1] ?? 0) + column;
  const spanOf = ({ loc }: TomlNode): Span => ({ start: offsetOf(loc.start), end: offsetOf(loc.end) });

  function partsIn(nodes: TomlNode[], holder: Path, kind: Part["kind"]): Part[] {
    return nodes.flatMap((node, index): Part[] => {
      if (node.type === "Comment" || node.type === "TableArray") return [];
      const path = [...holder, ...(node.key?.item?.value ?? node.key?.value ?? [index])];
      if (node.type === "Table") {
        const header: Part = { ...spanOf(node.key as TomlNode), kind: "header", path, holder };
        return [header, ...partsIn(node.items ?? [], path, "line")];
      }
      const value = node.type === "KeyValue" ? (node.value as TomlNode) : node;
      const inner = value.items?.flatMap(({ item }) => item ?? []) ?? [];
      const part: Part = {
        start: spanOf(node).start,
        end: spanOf(value).end,
        kind,
        path,
        holder,
        value: spanOf(value),
      };
      return [part, ...partsIn(inner, path, "inline")];
    });
  }
  return partsIn(parseDocument(text).cst as TomlNode[], [], "line");
}

function spanOf(text: string, path: Path): Span | undefined {
  return partsOf(text).find((part) => part.path.length === path.length && isWithin(part.path, path))?.value;
}

const writtenKey = (path: Path): string =>
  path.map((key) => (/^[\w-]+$/.test(String(key)) ? key : JSON.stringify(key))).join(".");
const writtenPairs = (table: object): string[] =>
  Object.entries(table).map(([key, value]) => `${writtenKey([key])} = ${written(value)}`);

/** JSON's escapes are TOML's too. */
function written(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(written).join(", ")}]`;
  return isJsonObject(value) ? `{ ${writtenPairs(value).join(", ")} }` : JSON.stringify(value);
}

/** A member goes after its last sibling, in the same form. A table with none goes at the end of the file. */
function add(text: string, path: Path, value: unknown): string {
  const parent = path.slice(0, -1);
  const sibling = partsOf(text).findLast(
    (part) =>
      part.value &&
      part.path.length >= path.length &&
      isWithin(part.path, parent) &&
      isWithin(parent, part.holder),
  );
  // With mixed line ends, a table that is added and removed must leave the last one as it was.
  const lineEnd = /\r?\n$/.exec(text)?.[0] ?? lineEndOf(text);
  if (!sibling && parent.length === 0 && !isJsonObject(value)) {
    // A top-level key must come before every table, and after a first line such as `#:schema …`.
    const start = /^#:.*\r?\n/.exec(text)?.[0].length ?? 0;
    return splice(text, point(start), `${writtenKey(path)} = ${written(value)}${lineEndOf(text)}`);
  }
  if (!sibling) {
    const table = ["", `[${writtenKey(path)}]`, ...writtenPairs(value as object)].join(lineEnd);
    return text.endsWith("\n") ? text + table + lineEnd : text + lineEnd + table;
  }
  const pair = `${writtenKey(path.slice(sibling.holder.length))} = ${written(value)}`;
  if (sibling.kind === "inline") return splice(text, point(sibling.end), `, ${pair}`);
  const endOfLine = sibling.end + text.slice(sibling.end).search(/\r?\n|$/);
  return splice(text, point(endOfLine), (breakBefore(text, sibling.start) ?? lineEnd) + pair);
}

/** The line breaks or the comma before each kind of part, which are removed with it. */
const LEADS = { header: /(\r?\n[ \t]*){1,2}$/, line: /\r?\n[ \t]*$/, inline: /, *$/ };

function removePart(text: string, { kind, start, end }: Part): string {
  const after = text.slice(end);
  // In `a = 1 # note`, the line break stays, so that the comment keeps its own line.
  const lead = /^[ \t]*#/.test(after) ? undefined : LEADS[kind].exec(text.slice(0, start))?.[0];
  if (lead) return splice(text, { start: start - lead.length, end }, "");
  const trail = (kind === "inline" ? /^\s*,\s*/ : /^\r?\n/).exec(after)?.[0];
  return splice(text, { start, end: end + (trail?.length ?? 0) }, "");
}

function remove(text: string, path: Path): string {
  const within = partsOf(text).filter((part) => isWithin(part.path, path));
  // The members of an inline table or array are removed with it, and not one by one.
  const outermost = within.filter(({ kind, holder }) => kind !== "inline" || !isWithin(holder, path));
  return outermost.reduceRight(removePart, text);
}

export const tomlSyntax: Syntax = { parse: (text) => parse(text), spanOf, add, remove };
