// XML with a repeated element. The parser reads no DTD, so it fetches and expands no entity.

import { groupBy } from "@spindl/contracts";
import type * as Html from "htmlparser2";
import { boundedProse, load, memberPath, type Recogniser, type SizedTable } from "../search.js";
import { fieldRecords } from "./field-table.js";
import { type Element, recordsOf } from "./xml-records.js";

export const MAX_MARKUP_BYTES = 32 * 1024 * 1024;
/** The parser's time grows with the square of the depth. */
export const MAX_MARKUP_DEPTH = 200;
const MAX_TABLES = 100;
const BEGINNING = /^\s*<(\?xml|!--|!DOCTYPE (?!html)|[\p{L}_][\p{L}\d:._-]*[\s/>])/iu;
/** Web pages and components repeat elements too, but those are not records. */
const HTML_TAG = /^(html|div|p|span|ul|script|template|svg|tr)$/;

/** What a web page, or a fragment of one, begins with. */
const HTML_ROOT =
  /^(html|body|main|section|article|div|center|figure|form|table|p|h\d|span|a|style|meta|link|header|nav)$/i;

class Malformed extends Error {}

function parse(text: string): Element {
  const root: Element = { name: "", attributes: {}, children: [], text: "", start: 0, end: text.length };
  const open = [root];
  const { Parser }: typeof Html = load("htmlparser2");
  const handler: Partial<Html.Handler> = {
    onopentag(name, attributes) {
      const element = { name, attributes, children: [], text: "", start: parser.startIndex, end: 0 };
      open.at(-1)?.children.push(element);
      if (open.push(element) > MAX_MARKUP_DEPTH) throw new Malformed("it is nested too deep");
    },
    ontext(piece) {
      (open.at(-1) as Element).text += piece;
    },
    onclosetag(name, isImplied) {
      const element = open.pop() as Element;
      element.end = parser.endIndex + 1;
      const closesItself = element.children.length === 0 && text.startsWith("/>", parser.endIndex - 1);
      if (isImplied && !closesItself) throw new Malformed(`<${name.slice(0, 40)}> is not closed`);
    },
  };
  const parser = new Parser(handler, { xmlMode: true });
  parser.end(text);
  return root;
}

export const xml: Recogniser = ({ bytes, path }, search) => {
  const head = bytes.toString("utf8", 0, 200);
  if (bytes.length <= search.tableBytes || bytes.length > MAX_MARKUP_BYTES || !BEGINNING.test(head))
    return undefined;
  const text = bytes.toString();
  const tables: SizedTable[] = [];
  const sizeOf = (elements: Element[]): number =>
    elements.reduce((sum, { start, end }) => sum + end - start, 0);

  /** Takes the large repeated elements out of the tree. */
  function extract(parent: Element, parentPath: string): void {
    const taken = new Set<string>();
    for (const [name, group] of groupBy(parent.children, (child) => child.name)) {
      const size = sizeOf(group);
      if (size <= search.tableBytes || HTML_TAG.test(name) || tables.length >= MAX_TABLES) continue;
      const groupPath = memberPath(parentPath, name);
      const typed = group.length > 1 && fieldRecords(recordsOf(group, text));
      if (typed) {
        tables.push({ path: groupPath, shape: "xml", bytes: (size * bytes.length) / text.length, ...typed });
        taken.add(name);
      } else if (group.length === 1) extract(group[0] as Element, groupPath);
    }
    parent.children = parent.children.filter(({ name }) => !taken.has(name));
  }

  try {
    const root = parse(text);
    // What is left of a DTD may stand beside the root, but prose may not.
    if (root.text.replace(/[\s\]>]/g, "").length > 0) return undefined;
    if (HTML_ROOT.test(root.children[0]?.name ?? "") && /<td[\s>]/i.test(text)) return undefined;
    extract(root, path);
    if (tables.length === 0) return undefined;
    const rest = [...(recordsOf([{ ...root, text: "" }], text)[0] ?? [])].filter(([, value]) => value !== "");
    if (rest.length === 0) return { tables };
    const value = Object.fromEntries(rest);
    const cut = boundedProse(Buffer.from(JSON.stringify(value)));
    return { tables, rest: cut.notes.length > 0 ? { text: cut.text } : value, notes: cut.notes };
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    if (head.includes("<?xml"))
      search.doubts.add(`This looks like XML, but ${error.message}, so it is kept as text.`);
    return undefined;
  }
};
