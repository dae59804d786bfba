// What the service makes of a file's bytes, and the files that it writes.
import { buffer } from "node:stream/consumers";
import { deflateSync } from "node:zlib";
import { LIMITS } from "@spindl/contracts";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { type Service, startService } from "../support/service.js";
import { type Cell, pdf, rowsXml, sample, workbook } from "./support.js";

let service: Service;
beforeAll(async () => {
  service = await startService();
});
afterAll(() => service.stop());

const load = (bytes: Buffer) => service.client.create({ format: "file" }, bytes);
async function ask(bytes: Buffer, sql = "SELECT * FROM $", table = 0) {
  const { spools } = await load(bytes);
  return service.client.sql({ sql: sql.replace("$", spools[table]?.spool_id ?? "") });
}

describe("a workbook that LibreOffice saved", () => {
  const book = sample("orders.xlsx");

  test("has a table for each sheet, without its title and its total", async () => {
    const { spools, response_data, notes } = await load(book);
    expect(notes).toEqual([expect.stringMatching(/^Orders: Not counted as records: 1 total/)]);
    expect(spools.map((one) => [one.array_path, one.shape, one.total_records])).toEqual([
      ["Orders", "xlsx", 12],
      ["Staff", "xlsx", 5],
    ]);
    expect(JSON.stringify(response_data)).toContain("Harbour Supplies: orders of 2024");
  });

  test.each([
    ["orders.csv", 0, "SELECT Ordered, Item, Units, Price, Discount, Net, Paid FROM $"],
    ["orders.csv", 0, "SELECT count(*), sum(Net), avg(Discount), max(Ordered), sum(Paid) FROM $"],
    ["staff.csv", 1, 'SELECT Name, Started, Rate, "Per hour" FROM $'],
  ])("answers as %s does", async (name, sheet, sql) => {
    const [ours, theirs] = await Promise.all([ask(book, sql, sheet), ask(sample(name), sql)]);
    expect([ours.rows, ours.notes]).toEqual([theirs.rows, theirs.notes]);
  });

  test("gives a merged label to each of its rows, and keeps zeros that only a format shows", async () => {
    expect((await ask(book, "SELECT Region, sum(Units), min(Postcode) FROM $ GROUP BY 1")).rows).toEqual([
      ["North", 1 + 4 + 7 + 10, "00501"],
      ["South", 13 + 16 + 19 + 22, "00501"],
      ["West", 25 + 28 + 31 + 34, "00501"],
    ]);
  });

  test("is read as the text of its cells", async () => {
    const [{ spool_id }] = (await load(book)).spools;
    const { text } = await service.client.read({ spool_id });
    expect(text).toContain(
      "[sheet Staff]\nName,Started,Shift,Rate,Per hour\nAda,2021-03-04T09:30:00,06:15:00,1.234,",
    );
  });
});

describe("a cell", () => {
  const column = (...cells: Cell[]) => [["id", "value"], ...cells.map((cell, n) => [n + 1, cell])];
  const values = async (book: Buffer) => (await ask(book, "SELECT value FROM $")).rows.flat();

  test.each([
    [14, 45322, "2024-01-31"],
    [14, 59, "1900-02-28"],
    [22, 45322.75, "2024-01-31T18:00:00"],
    ["[$-407]d. mmmm yyyy;@", 45322, "2024-01-31"],
    ["mmm-yy", 45292, "2024-01-01"],
    [10, 0.07, 7],
    ['0" days"', 12, 12],
    ["[Red]#,##0.00;(#,##0.00)", -1200.5, -1200.5],
    ["0.00E+00", 1.5e-9, 1.5e-9],
    [0, "8.1999999999999993", 8.2],
    [0, "9007199254740993", 9007199254740993n],
    [0, 1.234, 1.234],
  ])("with the format %s and the number %s is %s", async (format, number, expected) => {
    const cell: Cell = ['s="1"', `<v>${number}</v>`];
    const answer = await ask(workbook(column(cell, cell), { formats: [0, format] }), "SELECT value FROM $");
    expect([answer.rows.flat(), answer.notes]).toEqual([[expected, expected], []]);
  });

  test("counts its days from 1904 where the workbook does", async () => {
    const book = workbook(column(['s="0"', "<v>1</v>"]), {
      formats: [14],
      settings: '<workbookPr date1904="1"/>',
    });
    expect((await ask(book)).rows[0]?.at(-1)).toBe("1904-01-02");
  });

  test("has the runs of a shared text, without the hints on how to say them", async () => {
    const strings =
      "<si><r><t>A &amp; </t></r><r><t>B_x000A_C</t></r></si><si><t>東京</t><rPh><t>トウキョウ</t></rPh></si>";
    const book = workbook(column(['t="s"', "<v>0</v>"], ['t="s"', "<v>1</v>"]), { strings });
    expect(await values(book)).toEqual(["A & B\nC", "東京"]);
  });

  test("that is a number keeps its point beside texts with a decimal comma", async () => {
    const book = workbook([
      ["item", "value", "price"],
      ["a", 1.234, "12,50"],
      ["b", 7.125, "3,75"],
    ]);
    const { rows, notes } = await ask(book, "SELECT value, price FROM $");
    expect([rows.flat(), notes]).toEqual([[1.234, 12.5, 7.125, 3.75], []]);
  });

  test("of a sheet that has only a header is no record", async () => {
    const { spools, response_data } = await load(workbook([["name", "amount"]]));
    expect(spools).toMatchObject([
      { shape: "file", notes: [expect.stringContaining("only a title or a header")] },
    ]);
    expect(response_data).toEqual({ Data: { text: "name, amount" } });
  });

  test("that is an amount merged over two rows counts once", async () => {
    const book = workbook(column(100, null, 7), {
      after: '<mergeCells><mergeCell ref="B2:B3"/></mergeCells>',
    });
    expect(await values(book)).toEqual([100, null, 7]);
  });

  test("that is hidden, or a formula without a value, gets a note", async () => {
    const hidden = rowsXml([[3, 30]]).replace("<row>", '<row hidden="1">');
    const { rows, notes } = await ask(workbook(rowsXml(column(10, ["", "<f>A1</f>"])) + hidden));
    expect(rows.map((row) => row.at(-1))).toEqual([10, null, 30]);
    expect(notes).toEqual([expect.stringContaining("without a value"), expect.stringContaining("hides")]);
  });
});

describe("a PDF", () => {
  test("is lines that know their page", async () => {
    const sql = "SELECT page, text FROM $ WHERE text LIKE '%Björn%' OR text LIKE 'Harbour%'";
    expect((await ask(sample("orders.pdf"), sql)).rows).toEqual([
      [1, "Harbour Supplies: orders of 2024"],
      [3, "Björn 2022-03-05 09:30 07:15"],
    ]);
  });

  test("says when a font's text is missing", async () => {
    const { rows, notes } = await ask(sample("japanese.pdf"), "SELECT text FROM $");
    expect([rows.flat(), notes]).toEqual([
      ["[page 1]", "Invoice total"],
      [expect.stringMatching(/Japanese.*missing/)],
    ]);
  });

  test("says which pages have no text, or that none has", async () => {
    const { rows, notes } = await ask(pdf("One", "", "Three"), "SELECT page FROM $ WHERE text = 'Three'");
    expect([rows, notes]).toEqual([[[3]], [expect.stringContaining("may be scanned: 2.")]]);
    expect((await ask(pdf("", ""))).notes).toEqual([expect.stringContaining("need OCR")]);
  });
});

describe("a text file", () => {
  const text = "name;price\r\nCafé “Süd”;12,50 €\r\nŒuf;3,25 €\r\n";
  const utf16 = Buffer.from(`\ufeff${text}`, "utf16le");
  const in1252 = text.replace(
    /[€“”Œ]/g,
    (char) => ({ "€": "\x80", "“": "\x93", "”": "\x94", Œ: "\x8c" })[char] ?? "",
  );

  test.each([
    ["UTF-8", Buffer.from(text), []],
    ["UTF-16", utf16, []],
    ["UTF-16, big end first", Buffer.from(utf16).swap16(), []],
    ["UTF-16 without its mark", utf16.subarray(2), [expect.stringContaining("read as UTF-16")]],
    ["Windows-1252", Buffer.from(in1252, "latin1"), [expect.stringContaining("read as Windows-1252")]],
  ])("in %s keeps its characters", async (_, bytes, notes) => {
    const created = await load(bytes);
    const spool_id = created.spools[0]?.spool_id ?? "";
    expect(created.notes).toEqual(notes);
    expect((await service.client.sql({ sql: `SELECT name, price FROM ${spool_id}` })).rows).toEqual([
      ["Café “Süd”", 12.5],
      ["Œuf", 3.25],
    ]);
    expect((await service.client.read({ spool_id })).text).toContain(text);
  });
});

describe("a file that cannot be read", () => {
  /** The archive's headers give the sheet this size. */
  function declaring(size: number, book: Buffer): Buffer {
    book.writeUInt32LE(size, book.indexOf("xl/a.xml") - 8);
    book.writeUInt32LE(size, book.lastIndexOf("xl/a.xml") - 22);
    return book;
  }
  const small = () => workbook([["a", "b"], ...Array.from({ length: 50 }, (_, n) => [n, n * n])]);
  const tooMuch = /Too many bytes unpacked.*the limit is \d+/;
  const farCells = '<row><c r="XFD1"><v>1</v></c></row>'.repeat(10_000);
  // Packed twice, a few hundred bytes stand for all of it.
  const bomb = () => deflateSync(deflateSync(Buffer.alloc(LIMITS.unpacked_bytes.max + 1), { level: 1 }));

  test.each([
    ["an encrypted workbook", () => sample("encrypted.xlsx"), /encrypted/],
    ["an encrypted PDF", () => sample("encrypted.pdf"), /encrypted/],
    ["half a workbook", () => sample("orders.xlsx").subarray(0, 4000), /damaged/],
    ["a workbook with changed bytes", () => sample("orders.xlsx").fill(7, 2500, 2600), /damaged/],
    ["a sheet whose XML is broken", () => workbook("<row><c><v>1</c></row>"), /damaged/],
    ["half a PDF", () => sample("orders.pdf").subarray(0, 4000), /damaged/],
    ["a sheet that unpacks past the limit", () => declaring(2 ** 31, small()), tooMuch],
    ["a sheet that is larger than it says", () => declaring(10, small()), /damaged/],
    ["a sheet that says it is empty", () => declaring(0, small()), /damaged/],
    ["a few cells that span a vast sheet", () => workbook(farCells), tooMuch],
    ["a PDF that unpacks past the limit", () => pdf(bomb()), tooMuch],
  ])("is refused with the cause: %s", async (_, bytes, cause) => {
    await expect(load(bytes())).rejects.toThrow(cause);
  });
});

describe("an export", () => {
  const store = async (records: object[]) =>
    (await service.client.create({}, JSON.stringify(records))).spools[0]?.spool_id ?? "";

  test("as CSV guards formulas, but not negative amounts", async () => {
    const amounts = ["-1,200.50", "-1.200,50", "-1 200,5 €", "-$5", "-3.5%", "-1e-7", "-.5"];
    const formulas = ["-1+2", "-1,200.50+A1", "-A1", "-$A$1", "-1e", "=1", "-2|cmd"];
    const spool_id = await store([...amounts, ...formulas].map((text) => ({ text })));
    const lines = (await buffer(service.client.export({ spool_id }))).toString().trimEnd().split("\r\n");
    expect(lines.slice(1)).toEqual(
      [...amounts, ...formulas.map((text) => `'${text}`)].map((text) => `"${text}"`),
    );
  });

  test("as a workbook keeps every row in its place, through many batches", async () => {
    const records = Array.from({ length: 12_000 }, (_, id) => ({ id, text: `<&\x01_x0041_😀 ${id}` }));
    const spool_id = await store(records);
    for (const source of [{ spool_id }, { sql: `SELECT * FROM ${spool_id}` }]) {
      const book = await buffer(service.client.export({ ...source, format: "xlsx" }));
      const { rows } = await ask(
        book,
        "SELECT count(*), max(text) FILTER (WHERE id = 11999), sum(id + 1 = _row) FROM $",
      );
      expect(rows).toEqual([[12_000, records.at(-1)?.text, 12_000]]);
    }
  });

  test("that no workbook can hold is refused before it begins", async () => {
    const spool_id = await store([{ text: "a" }, { text: "b".repeat(40_000) }]);
    const rows =
      "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 1048576) SELECT i FROM n";
    for (const source of [{ spool_id }, { sql: `SELECT * FROM ${spool_id}` }])
      await expect(buffer(service.client.export({ ...source, format: "xlsx" }))).rejects.toThrow(
        /one cell.*32767/,
      );
    await expect(service.client.link({ sql: rows, format: "xlsx" })).rejects.toThrow(/rows for a workbook/);
  });
});
