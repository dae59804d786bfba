import type { JsonValue } from "@spindl/contracts";
import { groupBy } from "@spindl/contracts";
import { memberPath } from "../search.js";
import type { Fields } from "./field-table.js";

export interface Element {
  name: string;
  attributes: Record<string, string>;
  children: Element[];
  /** Its own text, without that of its children. */
  text: string;
  /** Where it stands in the document. */
  start: number;
  end: number;
}

/** Database dumps write a column as `<field name="id">`. */
const fieldName = ({ name, attributes }: Element): string | undefined =>
  /^(field|column|col|cell)$/i.test(name) ? attributes.name : undefined;

const childrenOf = ({ children }: Element): Map<string, Element[]> =>
  groupBy(children, (child) => fieldName(child) ?? child.name);

/**
 * Elements as records, with attributes and children under their dotted paths.
 * A child that any of them repeats is a list in all of them.
 */
export function recordsOf(elements: Element[], document: string): Fields[] {
  const lists = new Set<string>();
  function findLists(element: Element, path: string): void {
    for (const [name, group] of childrenOf(element)) {
      if (group.length > 1) lists.add(memberPath(path, name));
      else findLists(group[0] as Element, memberPath(path, name));
    }
  }

  function listItem(element: Element): JsonValue {
    const fields = recordsOf([element], document)[0] as Fields;
    return fields.size === 1 && fields.has("value")
      ? (fields.get("value") as string)
      : Object.fromEntries(fields);
  }

  function collect(element: Element, path: string, fields: Fields): Fields {
    const own = element.text.trim();
    const children = childrenOf(element);
    const attributes = Object.entries(element.attributes).filter(
      ([name]) => !(path && name === "name" && fieldName(element)),
    );
    for (const [name, value] of attributes) {
      const isTaken = children.has(name) || (name === "value" && own !== "");
      fields.set(memberPath(path, isTaken ? `@${name}` : name), value);
    }
    if (own && children.size > 0) {
      // Text with markup inside stays as it was written.
      const written = document.slice(element.start, element.end);
      return fields.set(path || "value", written.slice(written.indexOf(">") + 1, written.lastIndexOf("<")));
    }
    if (own || children.size + attributes.length === 0) fields.set(path || "value", own);
    for (const [name, group] of children) {
      const childPath = memberPath(path, name);
      if (lists.has(childPath)) fields.set(childPath, group.map(listItem));
      else collect(group[0] as Element, childPath, fields);
    }
    return fields;
  }

  for (const element of elements) findLists(element, "");
  return elements.map((element) => collect(element, "", new Map()));
}
