// SQLite keeps the page at 1 GiB for its file locks. A writer that put data there would lose it.
import { closeSync, openSync, readSync, rmSync, statSync, writeSync } from "node:fs";
import { createRequest } from "@spindl/contracts";
import Database from "better-sqlite3";
import { expect, onTestFinished, test } from "vitest";
import { newFiles, opened } from "../../../../../e2e/support/engine.js";
import { tasks } from "../index.js";

const LOCK_OFFSET = 2 ** 30;

const textOf = (id, chars) => `${id};`.padEnd(chars, `${id % 97},`);

function ingest(records, chars) {
  const files = newFiles();
  onTestFinished(() => {
    tasks.release(files);
    for (const path of Object.values(files)) rmSync(path, { force: true });
  });
  const source = openSync(files.source, "w");
  for (let id = 1; id <= records; id++) writeSync(source, `{"id":${id},"text":"${textOf(id, chars)}"}\n`);
  closeSync(source);
  return opened(files, tasks.ingest(files, createRequest.parse({ format: "records", sample_size: 0 })));
}

function bytesAt(path, offset, length) {
  const [file, bytes] = [openSync(path, "r"), Buffer.alloc(length)];
  readSync(file, bytes, 0, length, offset);
  closeSync(file);
  return bytes;
}

test.each([
  ["between the leaves of short rows", 10_000, "leaf"],
  ["within the overflow pages of a long row", 3_000_000, "overflow"],
])(
  "a spool is whole across the lock-byte page, where that falls %s",
  { timeout: 600_000 },
  (_, chars, type) => {
    const records = Math.ceil((1.02 * LOCK_OFFSET) / chars);
    const table = ingest(records, chars);
    const { database } = table.at;
    const db = new Database(database, { readonly: true });
    onTestFinished(() => void db.close());
    const pageSize = db.pragma("page_size", { simple: true });
    const lockPage = LOCK_OFFSET / pageSize + 1;

    expect(statSync(database).size).toBeGreaterThan(LOCK_OFFSET + pageSize);
    expect(db.pragma("integrity_check", { simple: true })).toBe("ok");
    expect(bytesAt(database, LOCK_OFFSET, pageSize).some(Boolean)).toBe(false);
    const around = db.prepare(
      "SELECT pageno, pagetype FROM dbstat('main') WHERE name = 't0' AND abs(pageno - ?) <= 1 ORDER BY 1",
    );
    expect(around.raw().all(lockPage)).toEqual([
      [lockPage - 1, type],
      [lockPage + 1, type],
    ]);

    let sound = 0;
    for (const [id, text] of db.prepare("SELECT c0, c1 FROM t0").raw().iterate())
      if (id === sound + 1 && text === textOf(id, chars)) sound++;
    expect(sound).toBe(records);
    const ends = table.sql(`SELECT id, substr(text, -20) FROM t WHERE _row IN (1, ${records})`);
    expect(ends.rows).toEqual([1, records].map((id) => [id, textOf(id, chars).slice(-20)]));
  },
);
