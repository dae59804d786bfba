// A PDF's text, as lines that know their page.
import { constants, inflateSync } from "node:zlib";
import { getDocumentProxy } from "unpdf";
import { codeOf } from "../failures.js";
import { type FileContents, type Unpacking, unreadable } from "./opened.js";

/** An ingest cannot be stopped from outside, and a PDF's page can make PDF.js draw one part a million times. */
const PATIENCE_MS = 120_000;
const NAMED_PAGES = 10;
const UNKNOWN_FONT =
  "Text in a Chinese, Japanese or Korean font of this PDF could not be read, and is missing.";

/** PDF.js unpacks without a bound, so the streams that it would read are measured first. It reads no images. */
function measureStreams(bytes: Buffer, unpacking: Unpacking): void {
  for (let at = bytes.indexOf("stream"); at >= 0; at = bytes.indexOf("stream", at + 1)) {
    const before = bytes.toString("latin1", Math.max(0, at - 1000), at);
    if (before.endsWith("end") || /\/Subtype\s*\/Image/.test(before.slice(before.lastIndexOf("obj") + 1)))
      continue;
    const options = { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: unpacking.left + 1 };
    try {
      // A stream may be packed more than once.
      for (let data = bytes.subarray(at + (bytes[at + 6] === 13 ? 8 : 7)); data.length > 0; ) {
        data = inflateSync(data, options);
        unpacking.take(data.length);
      }
    } catch (error) {
      if (codeOf(error) === "ERR_BUFFER_TOO_LARGE") unpacking.take(options.maxOutputLength);
      if (!codeOf(error).startsWith("Z_")) throw error;
    }
  }
}

async function pageTexts(bytes: Buffer, onUnknownFont: () => void): Promise<string[]> {
  const deadline = Date.now() + PATIENCE_MS;
  /** Some East Asian fonts need one of Adobe's tables of characters. Without it, PDF.js drops their text in silence. */
  class CMapReaderFactory {
    fetch(): never {
      onUnknownFont();
      throw new Error("There are no tables of characters.");
    }
  }
  // PDF.js takes the array over, so it gets a copy. It would print its warnings on standard output.
  const document = await getDocumentProxy(new Uint8Array(bytes), { verbosity: 0, CMapReaderFactory });
  try {
    const texts: string[] = [];
    for (let number = 1; number <= document.numPages; number++) {
      if (Date.now() > deadline) throw unreadable(`This PDF takes over ${PATIENCE_MS / 1000} s to read.`);
      const page = await document.getPage(number);
      const { items }: { items: { str?: string; hasEOL?: boolean }[] } = await page.getTextContent();
      texts.push(items.map(({ str = "", hasEOL }) => (hasEOL ? `${str}\n` : str)).join(""));
      page.cleanup();
    }
    return texts;
  } finally {
    await document.loadingTask.destroy();
  }
}

export async function readPdf(bytes: Buffer, unpacking: Unpacking): Promise<FileContents> {
  measureStreams(bytes, unpacking);
  const unread = new Set<string>();
  const pages = await pageTexts(bytes, () => unread.add(UNKNOWN_FONT)).catch((error: Error) => {
    throw error.name === "PasswordException"
      ? unreadable("This PDF is encrypted, and needs a password.")
      : error;
  });
  const blank = pages.flatMap((text, index) => (text.trim() === "" ? index + 1 : []));
  if (blank.length === pages.length) {
    const note = "This PDF has no text. Its pages are likely scanned images, which need OCR.";
    return { tables: [], text: Buffer.alloc(0), notes: unread.size > 0 ? [...unread] : [note] };
  }
  const more = blank.length > NAMED_PAGES ? ` and ${blank.length - NAMED_PAGES} more` : "";
  const doubts = [
    ...unread,
    blank.length > 0 &&
      `Pages without text, which may be scanned: ${blank.slice(0, NAMED_PAGES).join(", ")}${more}.`,
    !bytes.subarray(-4096).includes("%%EOF") &&
      "This PDF is damaged: its end is missing, so some text may be.",
  ].flatMap((note) => (note ? { note } : []));
  const all = pages.flatMap((text, index) =>
    [`[page ${index + 1}]`, ...text.trimEnd().split(/\r\n?|\n/)].map((line) => ({
      text: line,
      page: index + 1,
    })),
  );
  const text = Buffer.from(all.map((line) => `${line.text}\n`).join(""));
  const records = all.map((line, index) => JSON.stringify({ line: index + 1, ...line }));
  const notes = [
    `A PDF of ${pages.length} page${pages.length === 1 ? "" : "s"}. Each line has its page in the column page.`,
  ];
  return { tables: [{ path: "results", shape: "pdf", bytes: text.length, records, doubts }], text, notes };
}
