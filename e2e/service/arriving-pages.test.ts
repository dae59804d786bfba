// Past 2 MB, pages are ingested while the rest arrive. Whatever was guessed on the way, the spool must be the same.
import { statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, test } from "vitest";
import { eventually } from "../support/processes.js";
import { type Service, startService } from "../support/service.js";
import { failure, spool, storedFiles, textOf } from "./support.js";

const PAGES = 40;
const ROWS = 100;
/** How many pages have been sent when the upload pauses. */
const PAUSE_AFTER = 30;

let service: Service;
beforeAll(async () => {
  service = await startService();
  // Only a thread that has started can begin early.
  await service.client.delete(await spool(service.client).then(({ spool_id }) => ({ spool_id })));
});
afterAll(() => service.stop());

const rowsOf = (page: number) =>
  Array.from({ length: ROWS }, (_, row) => ({ id: page * ROWS + row, note: `é${row}`.padEnd(800, "x") }));
const everyPage = <Item>(item: (page: number) => Item) => Array.from({ length: PAGES }, (_, at) => item(at));
const ALL_ROWS = everyPage(rowsOf).flat();

function jsonPage(value: object, path = ["items"], indent = 0) {
  const layout = { kind: "array", start: 0, path };
  return { text: JSON.stringify(value, null, indent), records: value[path[0]].length, layout };
}
const plainPages = () => everyPage((page) => jsonPage({ items: rowsOf(page), next: `c${page}` }));

/** The size of the database that is being written, of which the catalog knows nothing yet. */
function draftBytes(before: string[]) {
  const drafts = storedFiles(service).filter((name) => !before.includes(name) && name.includes(".sqlite"));
  return drafts.map((name) => statSync(`${service.env.SPOOLER_DB_PATH}.spools/${name}`).size)[0];
}

function upload(pages, index = {}, inThePause: (before: string[]) => unknown = () => sleep(150)) {
  const before = storedFiles(service);
  async function* body() {
    for (const [at, { text }] of pages.entries()) {
      if (at === PAUSE_AFTER) await inThePause(before);
      yield Buffer.from(`${text}\n`);
      await sleep(2);
    }
    const entries = pages.map(({ text, ...entry }) => ({ bytes: Buffer.byteLength(text), ...entry }));
    yield Buffer.from(`${JSON.stringify({ pages: entries, ...index })}\n`);
  }
  return service.client.create({ format: "pages" }, body());
}

async function expectRecords(created, pages, expected) {
  const { spool_id } = created.spools[0];
  expect(JSON.parse(await textOf(service.client.export({ spool_id, format: "json" })))).toEqual(expected);
  const original = await textOf(service.client.export({ spool_id, format: "original" }));
  expect(original === pages.map(({ text }) => text).join("\n")).toBe(true);
}

test.each([0, 2])("JSON with an indent of %i is stored before its last page is sent", async (indent) => {
  const pages = everyPage((page) => jsonPage({ items: rowsOf(page), next: `c${page}` }, ["items"], indent));
  const index = { doubts: ["The sender has a doubt."], partial: "There are more." };
  const created = await upload(pages, index, (before) =>
    eventually(() => expect(draftBytes(before)).toBeGreaterThan(1e6)),
  );
  await expectRecords(created, pages, ALL_ROWS);
  expect(created.spools[0].partial).toBe(index.partial);
  expect(created.response_data).toEqual({ next: `c${PAGES - 1}` });
  const { notes } = await service.client.aggregate({ spool_id: created.spools[0].spool_id });
  expect(notes).toEqual(index.doubts);
});

const withPage = (at: number, page: object) => plainPages().with(at, page as never);
const without = (from: number, count: number) => ALL_ROWS.toSpliced(from, count);
const asCsv = (page: number) =>
  ["id,note", ...rowsOf(page).map(({ id, note }) => `${id},${note}`)].join("\n");
const asRows = (page: number) => rowsOf(page).map(({ id, note }) => [id, note]);

test.each([
  ["an empty page", withPage(3, jsonPage({ items: [] })), without(300, ROWS)],
  ["a page of words", withPage(3, { text: "No results.", records: 0 }), without(300, ROWS)],
  ["repeats", withPage(3, { ...plainPages()[3], repeats: [0, 1] }), without(300, 2)],
  ["no counts or layouts", plainPages().map(({ text }) => ({ text })), ALL_ROWS],
  [
    "records in the less likely array",
    everyPage((page) => jsonPage({ items: rowsOf(page), other: [{ page }] }, ["other"])),
    everyPage((page) => ({ page })),
  ],
  [
    "a record on each line",
    everyPage((page) => ({
      text: rowsOf(page)
        .map((row) => JSON.stringify(row))
        .join("\n"),
      records: ROWS,
    })),
    ALL_ROWS,
  ],
  ["CSV", everyPage((page) => ({ text: asCsv(page), records: ROWS })), ALL_ROWS],
  [
    "rows under a list of names",
    everyPage((page) => jsonPage({ columns: ["id", "note"], rows: asRows(page) }, ["rows"])),
    ALL_ROWS,
  ],
])("pages with %s give the records that their index names", async (_, pages, expected) => {
  await expectRecords(await upload(pages), pages, expected);
});

test("pages that turn out to be pieces of a text are lines", async () => {
  expect((await upload(plainPages(), { isText: true })).spools[0].shape).toBe("text");
});

test("a mark of untrusted content on an early page is kept", async () => {
  const marked = jsonPage({ items: rowsOf(3), about: "<untrusted-data>x</untrusted-data>" });
  expect((await upload(withPage(3, marked))).spools[0].untrusted).toBe(true);
  expect((await upload(plainPages())).spools[0].untrusted).toBeFalsy();
});

test("other uploads are stored meanwhile, and one that breaks off leaves no file", async () => {
  let kept: string[];
  const broken = upload(plainPages(), {}, async (before) => {
    await eventually(() => expect(draftBytes(before)).toBeGreaterThan(0));
    const { result_id } = await spool(service.client);
    kept = storedFiles(service).filter((name) => before.includes(name) || name.startsWith(result_id));
    throw new Error("The source failed.");
  });
  await expect(broken).rejects.toThrow("The source failed.");
  await eventually(() => expect(storedFiles(service)).toEqual(kept));
});

test("an index that does not fit its pages is refused", async () => {
  const { message } = await failure(upload(plainPages(), { pages: [{ bytes: 5 }] }));
  expect(message).toContain("the sizes in it are not those of the pages");
});
