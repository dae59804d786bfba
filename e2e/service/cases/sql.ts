import { expect, test } from "vitest";
import { eventually } from "../../support/processes.js";
import type { Deployment } from "../deployment.js";
import { failure, records, spool, storedFiles, subscribe, textOf } from "../support.js";

export function sqlCases(service: () => Deployment) {
  test("a statement joins spools, is saved and exported, and shows in the events", async () => {
    const { here, there, as } = await service().workspace();
    const [left, right] = [records(50), records(30, 3)];
    const [a, b] = [
      (await spool(here, left, { partial: "Page 2 is missing." })).spool_id,
      (await spool(here, right)).spool_id,
    ];
    const sql = `SELECT a.id, a.value - b.value AS change FROM ${a} a JOIN "${b.toUpperCase()}" b USING (id) ORDER BY 1`;
    const expected = right.map(({ id, value }) => ({ id, change: left[id].value - value }));
    const { events } = await subscribe(there, { queries: "models" });

    expect(await as({ via: "spooler_sql" }).there.sql({ sql, offset: 10, limit: 5 })).toEqual({
      columns: ["id", "change"],
      rows: expected.slice(10, 15).map(Object.values),
      total_rows: 30,
      next_offset: 15,
      notes: [],
      untrusted: false,
      partial: "Page 2 is missing.",
    });
    await eventually(() =>
      expect(events.filter(({ type }) => type === "queried")).toMatchObject([
        { procedure: "sql", spool_id: a, request: { sql } },
      ]),
    );

    const [saved] = (await here.save({ sql })).spools;
    expect(saved).toMatchObject({ sources: [a, b], partial: "Page 2 is missing.", total_records: 30 });
    expect(JSON.parse(await textOf(there.export({ spool_id: saved.spool_id, format: "json" })))).toEqual(
      expected,
    );
    const long = `${sql} -- ${"a long comment ".repeat(1000)}`;
    expect(JSON.parse(await textOf(there.export({ sql: long, format: "json" })))).toEqual(expected);
    const link = await here.link({ sql, format: "json" });
    expect([link.total_rows, await (await fetch(service().url() + link.path)).json()]).toEqual([
      30,
      expected,
    ]);
    expect(await failure(textOf(there.export({ sql: `SELECT nothing FROM ${a}` })))).toMatchObject({
      code: "QUERY_ERROR",
    });
    await eventually(() =>
      expect(
        service()
          .services()
          .flatMap(storedFiles)
          .filter((name) => name.includes("draft")),
      ).toEqual([]),
    );
  });

  test("one spool that the caller may not see refuses the whole statement", async () => {
    const { as } = await service().workspace();
    const [ann, bob] = ["ann", "bob"].map((subject) =>
      as({ owner: { issuer: "https://id.example", subject } }),
    );
    const [own, others] = [(await spool(ann.here)).spool_id, (await spool(bob.here)).spool_id];
    for (const table of [others, `[${others}]`, `(SELECT * FROM \`${others}\`)`]) {
      expect(await failure(ann.there.sql({ sql: `SELECT * FROM ${own}, ${table}` }))).toMatchObject({
        code: "SPOOL_NOT_FOUND",
      });
    }
    expect(await failure(ann.there.sql({ sql: `SELECT * FROM ${own}, '${others}'` }))).toMatchObject({
      code: "QUERY_ERROR",
    });
  });
}
