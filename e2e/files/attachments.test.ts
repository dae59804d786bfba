// Files that a tool sends, as a blob or as base64 inside its result.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { extname } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { spoolIdIn } from "../install/scratch-home.js";
import { many, prose, resultOf, textsOf, wrapEcho } from "../replies/echo.js";
import type { Json } from "../support/adapter.js";
import { scratchFolder } from "../support/processes.js";
import { pdf, sample } from "./support.js";

let up: Awaited<ReturnType<typeof wrapEcho>>;
beforeAll(async () => {
  up = await wrapEcho(["--client", "other"], { env: { SPOOLER_EXPORT_DIR: scratchFolder() } });
});

const book = sample("orders.xlsx");
const noise = Buffer.concat(many(400, (n) => createHash("sha256").update(`${n}`).digest()));
const png = Buffer.concat([
  Buffer.from("89504e470d0a1a0a0000000d49484452", "hex"),
  Buffer.alloc(17),
  Buffer.from("\0\0\0\0IDAT"),
  noise,
]);

const blobOf = (bytes: Buffer, mimeType = "application/octet-stream") => ({
  content: [
    { type: "resource", resource: { uri: "file:///in/report", mimeType, blob: bytes.toString("base64") } },
  ],
});
const jsonOf = (value: Json) => resultOf(JSON.stringify(value));
const sql = async (statement: string) => (await up.json("up_spooler_sql", { sql: statement })).rows;

/** All that a model is shown, which has no base64. */
async function shown(result: Json): Promise<string> {
  const reply = await up.echo(result);
  expect(JSON.stringify(reply)).not.toMatch(/[\w+/-]{60}/);
  return textsOf(reply).join("\n");
}

describe("a workbook", () => {
  const base64 = book.toString("base64");
  const lines = base64.replace(/.{76}/g, "$&\r\n");

  test.each([
    ["a blob of no stated type", blobOf(book)],
    ["a blob that claims to be CSV", blobOf(book, "text/csv")],
    ["a blob that claims to be an image", blobOf(book, "image/png")],
    ["a bare text", resultOf(base64)],
    ["a member in the alphabet of URLs", jsonOf({ size: book.length, data: book.toString("base64url") })],
    ["a member in lines", jsonOf({ name: "orders.xlsx", encoding: "base64", content: lines })],
    ["a member with escaped slashes", resultOf(`{"contentBytes":"${base64.replaceAll("/", "\\/")}"}`)],
    ["a member with escaped plus signs", resultOf(`{"data":"${base64.replaceAll("+", "\\u002B")}"}`)],
    ["a data URL amid prose", resultOf(`Here it is: data:application/octet-stream;base64,${base64} Enjoy.`)],
    [
      "a part of a message",
      resultOf(`Subject: Orders\r\nContent-Transfer-Encoding: base64\r\n\r\n${lines}\r\n--end--`),
    ],
    ["structured content", { content: [], structuredContent: { file: { data: base64 } } }],
  ])("is known by its bytes as %s", async (_, result) => {
    const id = spoolIdIn(await shown(result));
    expect(await sql(`SELECT count(*), sum(Net) FROM ${id}`)).toEqual([[12, 58658.78]]);
    expect(await up.text("up_spooler_read", { spool_id: id })).toContain("Harbour Supplies");
  });
});

test("several attachments get their names, and what lies around them is shown", async () => {
  const attachments = Object.entries({
    "orders.xlsx": book,
    "terms.pdf": pdf("Cover", "Pay in 30 days"),
  }).map(([filename, bytes]) => ({ filename, data: bytes.toString("base64") }));
  const text = await shown(jsonOf({ subject: "March", attachments }));
  expect(text).toMatch(/\(orders\.xlsx\/Staff\).*"subject":"March"/s);
  const id = /(s\w+) \(terms\.pdf\)/.exec(text)?.[1];
  expect(await sql(`SELECT page FROM ${id} WHERE text LIKE 'Pay%'`)).toEqual([[2]]);
});

test.each([
  [
    "an image inside JSON",
    jsonOf({ screenshot: png.toString("base64") }),
    `image/png and ${png.length} bytes`,
  ],
  ["bytes of no known kind", blobOf(noise), `application/octet-stream and ${noise.length} bytes`],
  ["an encrypted workbook", blobOf(sample("encrypted.xlsx")), "encrypted"],
  ["a damaged workbook", blobOf(book.subarray(0, 5000)), "damaged"],
  ["a scanned PDF", blobOf(pdf("")), "scanned"],
])("%s is named for what it is", async (_, result, told) => {
  expect(await shown(result)).toContain(told);
});

test("a text in base64 is shown decoded, and a long table is summarised", async () => {
  const text = prose(120, "\n");
  expect(
    await shown(jsonOf({ path: "minutes.txt", content: Buffer.from(text).toString("base64") })),
  ).toContain(text);
  expect(await shown(blobOf(Buffer.from("A short note"), "text/plain"))).toContain("A short note");
  const csv = ["id,total", ...many(2000, (n) => `${n},${n % 7}`)].join("\n");
  expect(await sql(`SELECT max(id) FROM ${spoolIdIn(await shown(blobOf(Buffer.from(csv))))}`)).toEqual([
    [2000],
  ]);
});

test.each([
  [".xlsx", book],
  [".pdf", sample("encrypted.pdf")],
  [".png", png],
  [".bin", noise],
  [".csv", Buffer.from("name,n\nCaf\xe9,1\nTh\xe9,2\n", "latin1")],
])("an attachment is saved as the %s file that it was", async (extension, bytes) => {
  const spool_id = /\bs[0-9a-f]{14}\b/.exec(await shown(blobOf(bytes)))?.[0];
  const { path } = await up.json("up_spooler_save", { spool_id, as: "original" });
  expect([extname(path), readFileSync(path).equals(bytes)]).toEqual([extension, true]);
});

test("a save that is not the result as it was sent says so, and names the way to that", async () => {
  const sent = JSON.stringify(
    many(900, (id) => ({ id, price: "$1,200", user: { login: "a" } })),
    null,
    1,
  );
  const spool_id = spoolIdIn(await shown(resultOf(sent)));
  const save = (args: Json) => up.json("up_spooler_save", args);
  expect((await save({ sql: `SELECT * FROM ${spool_id}`, as: "json" })).notes).toEqual([
    expect.stringMatching(/: price, user\.login\. .*as: "original"/),
  ]);
  expect((await save({ sql: `SELECT id FROM ${spool_id}`, as: "json" })).notes).toBeUndefined();
  const { path } = await save({ spool_id, as: "original" });
  expect([extname(path), readFileSync(path, "utf8")]).toEqual([".json", sent]);
  for (const args of [
    { sql: `SELECT id FROM ${spool_id}`, spool_id, as: "original" },
    { spool_id, as: "csv" },
  ])
    expect((await save(args)).error.error_code).toBe("VALIDATION_ERROR");
  expect((await save({ sql: `SELECT id FROM ${spool_id}`, as: "xlsx" })).path).toMatch(/\.xlsx$/);
});

const image = { type: "image", mimeType: "image/png", data: png.toString("base64") };

test.each([
  ["an image", { content: [image] }],
  ["an image that structured content repeats", { content: [image], structuredContent: { content: [image] } }],
  ["audio", { content: [{ ...image, type: "audio", mimeType: "audio/wav" }] }],
  ["an image as a resource", blobOf(png, "image/png")],
  ["a hash under the name blob", jsonOf({ path: "a.ts", blob: "e69de29bb2d1d6434b8b29ae775ad8c2e48c5391" })],
  ["a long cursor", jsonOf({ next_cursor: Buffer.from(prose(12)).toString("base64") })],
])("%s passes as it is", async (_, result) => {
  expect((await up.echo(result)).content[0]).toEqual(result.content[0]);
});

test("an image passes beside the summary of a workbook", async () => {
  const { content } = await up.echo({ content: [...blobOf(book).content, image] });
  expect(content).toEqual([{ type: "text", text: expect.stringContaining("12 rows") }, image]);
});

test("with no client named, a blob passes, and a large result's workbook is read beside its text", async () => {
  const plain = await wrapEcho([]);
  expect(await plain.echo(blobOf(book))).toMatchObject(blobOf(book));
  const result = jsonOf({ data: book.toString("base64") });
  const [summary = ""] = textsOf(await plain.echo(result));
  const spools = JSON.parse(summary).data.spooled_data;
  expect(summary).not.toMatch(/[\w+/-]{60}/);
  expect(spools[0].total_records).toBe(12);
  expect(await plain.readAll("up_spooler_read", { spool_id: spools.at(-1).spool_id })).toBe(
    result.content[0].text,
  );
});
