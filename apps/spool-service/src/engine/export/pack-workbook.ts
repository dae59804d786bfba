// Packs a sheet's XML into an xlsx file as it comes, with the least parts that ECMA-376 asks for.
import { checkLimit } from "@spindl/contracts";
import { Zip, ZipDeflate } from "fflate";
import { CELL_FORMATS, SHEET_NAMESPACE, XML_HEAD } from "./sheet.js";

const SCHEMAS = "http://schemas.openxmlformats.org";
const RELATION = `${SCHEMAS}/officeDocument/2006/relationships`;
/** Lower ids are those of built-in formats. */
const FIRST_FORMAT_ID = 164;

function relationships(targets: Record<string, string>): string {
  const links = Object.entries(targets).map(
    ([type, target]) => `<Relationship Id="${type}" Type="${RELATION}/${type}" Target="${target}"/>`,
  );
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${links.join("")}</Relationships>`;
}

const typed = (part: string, type: string): string =>
  `<Override PartName="/xl/${part}.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`;

const eachFormat = (write: (id: number, code: string) => string): string =>
  Object.values(CELL_FORMATS)
    .map((code, index) => write(FIRST_FORMAT_ID + index, code))
    .join("");

const PARTS = {
  "[Content_Types].xml": `<Types xmlns="${SCHEMAS}/package/2006/content-types">
    <Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
    ${typed("workbook", "sheet.main")}${typed("worksheets/sheet1", "worksheet")}${typed("styles", "styles")}</Types>`,
  "_rels/.rels": relationships({ officeDocument: "xl/workbook.xml" }),
  "xl/_rels/workbook.xml.rels": relationships({ worksheet: "worksheets/sheet1.xml", styles: "styles.xml" }),
  "xl/workbook.xml": `<workbook ${SHEET_NAMESPACE} xmlns:r="${RELATION}">
    <sheets><sheet name="Sheet1" sheetId="1" r:id="worksheet"/></sheets></workbook>`,
  "xl/styles.xml": `<styleSheet ${SHEET_NAMESPACE}>
    <numFmts>${eachFormat((id, code) => `<numFmt numFmtId="${id}" formatCode="${code}"/>`)}</numFmts>
    <fonts><font><sz val="11"/><name val="Calibri"/></font></fonts>
    <fills><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
    <borders><border/></borders><cellStyleXfs><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
    <cellXfs>${eachFormat((id) => `<xf numFmtId="${id}" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>`)}</cellXfs>
    <cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`,
};

export async function* packWorkbook(sheet: AsyncIterable<string | Buffer>): AsyncIterable<Buffer> {
  const packed: Uint8Array[] = [];
  const zip = new Zip((error, bytes) => {
    if (error) throw error;
    packed.push(bytes);
  });
  function add(path: string): ZipDeflate {
    const part = new ZipDeflate(path, { level: 2 });
    zip.add(part);
    return part;
  }
  for (const [path, xml] of Object.entries(PARTS)) add(path).push(Buffer.from(XML_HEAD + xml), true);
  const part = add("xl/worksheets/sheet1.xml");
  let size = 0;
  for await (const chunk of sheet) {
    size += Buffer.byteLength(chunk);
    checkLimit("sheet_bytes", size);
    part.push(Buffer.from(chunk));
    if (packed.length > 0) yield Buffer.concat(packed.splice(0));
  }
  part.push(Buffer.alloc(0), true);
  zip.end();
  yield Buffer.concat(packed);
}
