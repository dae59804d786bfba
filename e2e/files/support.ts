// Files for tests: samples that real programs saved, and small ones written here part by part.
import { readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";
import { strToU8, zipSync } from "fflate";
import { repoFile } from "../support/files.js";

export const samplePath = (name: string) => repoFile(`e2e/files/samples/${name}`);
export const sample = (name: string) => readFileSync(samplePath(name));

/** A value, or a cell's attributes and content as XML. */
export type Cell = string | number | null | [attributes: string, content: string];

function cellXml(cell: Cell): string {
  if (cell === null) return "<c/>";
  if (Array.isArray(cell)) return `<c ${cell[0]}>${cell[1]}</c>`;
  return typeof cell === "number" ? `<c><v>${cell}</v></c>` : `<c t="inlineStr"><is><t>${cell}</t></is></c>`;
}

export const rowsXml = (rows: Cell[][]) =>
  rows.map((row) => `<row>${row.map(cellXml).join("")}</row>`).join("");

/** A workbook of one sheet. Style `n` has the number format `formats[n]`, which is a code or a built-in id. */
export function workbook(
  rows: Cell[][] | string,
  { formats = [0] as (string | number)[], settings = "", strings = "", after = "" } = {},
): Buffer {
  const link = (type: string, target: string) =>
    `<Relationship Id="${type}" Type="x/${type}" Target="${target}"/>`;
  const codes = formats.map((code, n) => `<numFmt numFmtId="${200 + n}" formatCode='${code}'/>`);
  const styles = formats.map((code, n) => `<xf numFmtId="${typeof code === "number" ? code : 200 + n}"/>`);
  const parts = {
    "_rels/.rels": `<Relationships>${link("officeDocument", "xl/workbook.xml")}</Relationships>`,
    "xl/workbook.xml": `<workbook>${settings}<sheets><sheet name="Data" r:id="worksheet"/></sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${link("worksheet", "/xl/a.xml")}${link("styles", "b.xml")}${link("sharedStrings", "c.xml")}</Relationships>`,
    "xl/a.xml": `<worksheet><sheetData>${typeof rows === "string" ? rows : rowsXml(rows)}</sheetData>${after}</worksheet>`,
    "xl/b.xml": `<styleSheet><numFmts>${codes.join("")}</numFmts><cellXfs>${styles.join("")}</cellXfs></styleSheet>`,
    "xl/c.xml": `<sst>${strings}</sst>`,
  };
  return Buffer.from(
    zipSync(Object.fromEntries(Object.entries(parts).map(([path, xml]) => [path, strToU8(xml)]))),
  );
}

/** A PDF with a page for each text. A page without one has only a drawing, and a Buffer is a page's packed stream. */
export function pdf(...pages: (string | Buffer)[]): Buffer {
  const font = "/Resources<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>";
  const objects = [
    "<</Type/Catalog/Pages 2 0 R>>",
    `<</Type/Pages/Count ${pages.length}/Kids[${pages.map((_, n) => `${3 + 2 * n} 0 R`).join(" ")}]>>`,
    ...pages.flatMap((page, n) => {
      const drawing = (text: string) => (text ? `BT /F 12 Tf 20 700 Td (${text}) Tj ET` : "0 0 99 99 re f");
      const stream = (typeof page === "string" ? deflateSync(drawing(page)) : page).toString("latin1");
      return [
        `<</Type/Page/Parent 2 0 R/MediaBox[0 0 600 800]${font}/Contents ${4 + 2 * n} 0 R>>`,
        `<</Filter/FlateDecode/Length ${stream.length}>>\nstream\n${stream}\nendstream`,
      ];
    }),
  ];
  let text = "%PDF-1.4\n";
  const index = objects.map((object, n) => {
    const entry = `${String(text.length).padStart(10, "0")} 00000 n \n`;
    text += `${n + 1} 0 obj\n${object}\nendobj\n`;
    return entry;
  });
  const size = objects.length + 1;
  text += `xref\n0 ${size}\n0000000000 65535 f \n${index.join("")}trailer\n<</Size ${size}/Root 1 0 R>>\nstartxref\n${text.length}\n%%EOF\n`;
  return Buffer.from(text, "latin1");
}
