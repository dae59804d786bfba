// A real spreadsheet opens the workbooks that spindl writes.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { pathToFileURL } from "node:url";
import { DomUtils, parseDocument } from "htmlparser2";
import { expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "../support/processes.js";
import { startService } from "../support/service.js";

const folder = scratchFolder();

/** The type and the value of each cell, as LibreOffice saves them in its own format. */
function openedCells(book: Buffer): string[][] {
  writeFileSync(join(folder, "book.xlsx"), book);
  const profile = `-env:UserInstallation=${pathToFileURL(join(folder, "profile"))}`;
  const convert = [profile, "--headless", "--convert-to", "fods", "book.xlsx"];
  execFileSync("soffice", convert, { cwd: folder, env: { ...process.env, HOME: folder }, stdio: "ignore" });
  const xml = readFileSync(join(folder, "book.fods"), "utf8");
  expect(xml).not.toContain("table:formula");
  const rows = DomUtils.getElementsByTagName("table:table-row", parseDocument(xml, { xmlMode: true }));
  return rows.map((row) =>
    DomUtils.getElementsByTagName("table:table-cell", row).flatMap(({ attribs, children }) => {
      const value =
        attribs["office:value"] ?? attribs["office:date-value"] ?? attribs["office:boolean-value"];
      const type = attribs["office:value-type"];
      return type ? `${type} ${value ?? DomUtils.textContent(children).trim()}` : [];
    }),
  );
}

test.each(["a spool", "a statement"])(
  "%s has numbers as numbers, dates as dates and text as text",
  async (source) => {
    const { client, stop } = await startService();
    onTestFinished(() => stop());
    const csv = `note,price,share,day,seen,zip,id
=1+1,"-1,200.50",12.5%,31/01/2024,2024-01-31T10:30:00+01:00,00501,9007199254740993
"@Zoë <b> & ""co""",3.25,7%,01/02/2024,2024-02-01T00:00:05Z,90210,7
`;
    const spool_id = (await client.create({ format: "file" }, csv)).spools[0]?.spool_id ?? "";
    const request =
      source === "a spool"
        ? { spool_id }
        : { sql: `SELECT note, price, share, day, seen, zip, id FROM ${spool_id}` };
    const [header, first, second] = openedCells(await buffer(client.export({ ...request, format: "xlsx" })));
    expect(header?.map((name, index) => [name, first?.[index], second?.[index]])).toEqual([
      ["string note", "string =1+1", 'string @Zoë <b> & "co"'],
      ["string price", "float -1200.5", "float 3.25"],
      ["string share", "percentage 0.125", "percentage 0.07"],
      ["string day", "date 2024-01-31", "date 2024-02-01"],
      ["string seen", "date 2024-01-31T09:30:00", "date 2024-02-01T00:00:05"],
      ["string zip", "string 00501", "string 90210"],
      ["string id", "string 9007199254740993", "float 7"],
    ]);
  },
);
