// JSON with comments. jsonc-parser's own `modify` reformats the lines around a change, so it only finds places here.
import { createScanner, getNodeValue, type Node, parseTree, stripComments } from "jsonc-parser";
import { breakBefore, lineEndOf, type Path, point, type Span, type Syntax, splice } from "./syntax.js";

const endOf = (node: Node): number => node.offset + node.length;
const spanOfNode = (node: Node): Span => ({ start: node.offset, end: endOf(node) });

/** Of two members with one name, the last counts, as it does for the clients. */
function nodeAt(text: string, path: Path): Node | undefined {
  let node = parseTree(text, [], { allowTrailingComma: true });
  for (const key of path) {
    node =
      typeof key === "number"
        ? node?.children?.[key]
        : node?.children?.findLast((member) => member.children?.[0]?.value === key)?.children?.[1];
  }
  return node;
}

/** Where the comma after a member is, past any comments. */
function commaAfter(text: string, member: Node): Span | undefined {
  const scanner = createScanner(text, true);
  scanner.setPosition(endOf(member));
  scanner.scan();
  const start = scanner.getTokenOffset();
  return text[start] === "," ? { start, end: start + 1 } : undefined;
}

const endsInLineComment = (text: string): boolean => !stripComments(`${text}!`).endsWith("!");

function add(text: string, path: Path, value: unknown): string {
  const object = nodeAt(text, path.slice(0, -1));
  const key = path.at(-1);
  const isItem = typeof key === "number";
  if (object?.type !== (isItem ? "array" : "object"))
    throw new Error(`${path.slice(0, -1).join(".")} is not an object`);
  const last = object.children?.at(-1);
  const step = /^[ \t]+(?=")/m.exec(text)?.[0] ?? "  ";
  const outer =
    breakBefore(text, (object.parent?.type === "property" ? object.parent : object).offset) ??
    lineEndOf(text);
  // The new member goes after any comment on the last one.
  const at = text.slice(0, endOf(object) - 1).trimEnd().length;
  const closingBreak = breakBefore(text, endOf(object) - 1);
  const ownLine = last && breakBefore(text, last.offset);
  const lineBreak = ownLine ?? (last && !closingBreak ? undefined : outer + step);

  const written = lineBreak
    ? JSON.stringify(value, null, step).replaceAll("\n", lineBreak)
    : JSON.stringify(value);
  const member = `${lineBreak ?? " "}${isItem ? "" : `${JSON.stringify(key)}: `}${written}`;
  if (!last) return splice(text, point(at), closingBreak ? member : member + outer);
  if (commaAfter(text, last)) return splice(text, point(at), `${member},`);
  return splice(splice(text, point(at), member), point(endOf(last)), ",");
}

function remove(text: string, path: Path): string {
  const value = nodeAt(text, path);
  const member = typeof path.at(-1) === "number" ? value : value?.parent;
  const object = member?.parent;
  if (!member || !object?.children) return text;
  const previous = object.children[object.children.indexOf(member) - 1];
  const ownComma = commaAfter(text, member);
  const rest = ownComma ? splice(text, ownComma, "") : text;
  const before = rest.slice(0, member.offset);
  const after = rest.slice(endOf(member));
  // A line break that ends a comment has to stay, unless another follows.
  const gap = before.slice(previous ? endOf(previous) : object.offset).trimEnd();
  const keepsBreak = endsInLineComment(gap) && !/^[ \t]*[\r\n]/.test(after);
  const joined = keepsBreak ? before + after.trimStart() : before.trimEnd() + after;

  const previousComma = previous && !ownComma ? commaAfter(text, previous) : undefined;
  if (previousComma) return splice(joined, previousComma, "");
  return joined.slice(0, object.offset) + joined.slice(object.offset).replace(/^([{[])\s+([}\]])/, "$1$2");
}

export const jsonSyntax: Syntax = {
  parse(text) {
    const root = nodeAt(text, []);
    return root && getNodeValue(root);
  },
  spanOf(text, path) {
    const node = nodeAt(text, path);
    return node && spanOfNode(node);
  },
  add,
  remove,
};
