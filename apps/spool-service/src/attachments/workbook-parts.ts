// An xlsx file is a zip archive of XML parts, which name each other through relationships.
import { posix } from "node:path";
import AdmZip from "adm-zip";
import { Parser } from "saxen";
import type { Unpacking } from "./opened.js";

const CHUNK_BYTES = 64 * 1024;

type Attributes = Record<string, string | undefined>;

/** Elements are told by their names without prefixes, as some writers spell a row `<x:row>`. */
export interface XmlVisitor {
  open(name: string, attributes: () => Attributes, decode: (text: string) => string): void;
  close?(name: string): void;
  text?(text: string): void;
}

const localName = (name: string): string => name.slice(name.indexOf(":") + 1);

export class WorkbookParts {
  private readonly entries: Map<string, AdmZip.IZipEntry>;

  constructor(
    bytes: Buffer,
    private readonly unpacking: Unpacking,
  ) {
    const key = ({ entryName }: AdmZip.IZipEntry): string => entryName.replaceAll("\\", "/").toLowerCase();
    this.entries = new Map(new AdmZip(bytes).getEntries().map((entry) => [key(entry), entry]));
  }

  has(path: string): boolean {
    return this.entries.has(path.toLowerCase());
  }

  /** The archive's reader stops at the size that a part declares, and checks its sum. */
  visit(path: string, visitor: XmlVisitor): void {
    const entry = this.entries.get(path.toLowerCase());
    if (!entry) throw new Error(`${path} is missing`);
    this.unpacking.take(entry.header.size);
    const xml = entry.getData();
    const parser = new Parser();
    parser.on("openTag", (name, attributes, decode) => visitor.open(localName(name), attributes, decode));
    parser.on("closeTag", (name) => visitor.close?.(localName(name)));
    parser.on("text", (text, decode) => visitor.text?.(decode(text)));
    parser.on("cdata", (text) => visitor.text?.(text));
    const decoder = new TextDecoder(xml[0] === 0xff ? "utf-16le" : "utf-8");
    for (let at = 0; at < xml.length; at += CHUNK_BYTES)
      parser.write(decoder.decode(xml.subarray(at, at + CHUNK_BYTES), { stream: true }));
    parser.end();
  }

  /** The elements of a small part, in order. */
  elements(path: string): { name: string; attributes: Attributes }[] {
    const all: { name: string; attributes: Attributes }[] = [];
    this.visit(path, {
      open(name, attributes, decode) {
        const pairs = Object.entries(attributes()).map(([key, value = ""]) => [
          localName(key),
          decode(value),
        ]);
        all.push({ name, attributes: Object.fromEntries(pairs) });
      },
    });
    return all;
  }

  /** The parts that a part refers to. `type` is the last word of a relationship's type, such as `worksheet`. */
  relatedTo(path: string): { id?: string; type: string; path: string }[] {
    const folder = posix.dirname(path);
    const list = posix.join(folder, "_rels", `${posix.basename(path)}.rels`);
    return (this.has(list) ? this.elements(list) : []).map(
      ({ attributes: { Id, Type = "", Target = "" } }) => ({
        id: Id,
        type: posix.basename(Type),
        path: posix.resolve("/", folder, Target).slice(1),
      }),
    );
  }
}
