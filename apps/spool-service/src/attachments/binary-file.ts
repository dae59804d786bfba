// Tells a binary file by its bytes, and reads it if it is a workbook or a PDF. Each reader is loaded on first need.
import { messageOf, SpoolError } from "@spindl/contracts";
import { type FileContents, type Unpacking, unreadable } from "./opened.js";

/** Office wraps an encrypted workbook in its old container, under this name. */
const ENCRYPTED = Buffer.from("EncryptedPackage", "utf16le");
const OLD_WORKBOOK = Buffer.from("Workbook\0", "utf16le");

export interface FileType {
  ext: string;
  mime: string;
}

export async function typeOfFile(bytes: Buffer): Promise<FileType> {
  if (bytes.subarray(0, 1024).includes("%PDF-") && bytes[0] !== 0x50)
    return { ext: "pdf", mime: "application/pdf" };
  const { fileTypeFromBuffer } = await import("file-type");
  const type = await fileTypeFromBuffer(bytes).catch(() => undefined);
  if (type?.ext === "cfb" && bytes.includes(OLD_WORKBOOK))
    return { ext: "xls", mime: "application/vnd.ms-excel" };
  return type ?? { ext: "bin", mime: "application/octet-stream" };
}

async function read(
  bytes: Buffer,
  { ext }: FileType,
  unpacking: Unpacking,
): Promise<FileContents | undefined> {
  if (ext === "pdf") return (await import("./pdf.js")).readPdf(bytes, unpacking);
  if (ext === "cfb" && bytes.includes(ENCRYPTED))
    throw unreadable("This Office file is encrypted, and needs a password.");
  if (ext === "xls" || ext === "ods")
    throw unreadable(`An ${ext} workbook is not read. Save it as xlsx or CSV.`);
  if (bytes.toString("latin1", 0, 2) !== "PK") return undefined;
  const [{ readWorkbook }, { sheetTables }] = await Promise.all([
    import("./workbook.js"),
    import("./sheet-tables.js"),
  ]);
  const sheets = readWorkbook(bytes, unpacking);
  return sheets && sheetTables(sheets, unpacking);
}

/** Undefined for a kind of file that has no reader. It throws only a SpoolError, which names the cause. */
export function readBinary(
  bytes: Buffer,
  type: FileType,
  unpacking: Unpacking,
): Promise<FileContents | undefined> {
  return read(bytes, type, unpacking).catch((error) => {
    if (error instanceof SpoolError) throw error;
    const cause = messageOf(error).replace(/^ADM-ZIP: |\.$/g, "");
    throw unreadable(`This ${type.ext} file is damaged (${cause}).`);
  });
}
