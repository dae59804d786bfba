import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import Database from "better-sqlite3";
import { startService } from "../../e2e/support/service.js";
import { folder, SETS, saved, store } from "../data.js";
import { median, quantile, race, time, using } from "../measure.js";
import { report } from "../report.js";

/** For each set: a text column to group by, and a column of numbers as the service and as plain SQL name it. */
const COLUMNS = {
  cities: { group: "country", number: "lat", sql: "CAST(lat AS REAL)" },
  nested: { group: "properties.net", number: "properties.mag", sql: '"properties.mag"' },
};

const flatten = (value, path = []) =>
  value && typeof value === "object" && !Array.isArray(value)
    ? Object.entries(value).flatMap(([key, member]) => flatten(member, [...path, key]))
    : [[path.join("."), Array.isArray(value) ? JSON.stringify(value) : value]];

function plainTable(name: string, text: string) {
  const rows = JSON.parse(text).map((record) => flatten(record));
  const file = join(folder, `${name}.db`);
  const db = new Database(file);
  db.exec(`CREATE TABLE t (${rows[0].map(([column]) => `"${column}"`)})`);
  const insert = db.prepare(`INSERT INTO t VALUES (${rows[0].map(() => "?")})`);
  db.transaction(() => {
    for (const row of rows) insert.run(row.map(([, cell]) => cell));
  })();
  db.close();
  return () => new Database(file, { readonly: true });
}

/** Each kind of query, as a call and as SQL. A new `turn` makes a new query, which no cache has seen. */
function kinds(client, spool_id: string, { group, number, sql }) {
  const filters = (value: number) => [{ column: number, operator: "gt", value }];
  const count = (where: string) => `SELECT count(*) FROM t WHERE ${where}`;
  const [high, low] = [(turn) => 4 + turn / 1000, (turn) => -100 - turn];
  return {
    filter: (turn: number) => ({
      call: () => client.query({ spool_id, filters: filters(high(turn)) }),
      statements: (n = sql) => [
        count(`${n} > ${high(turn)}`),
        `SELECT * FROM t WHERE ${n} > ${high(turn)} LIMIT 20`,
      ],
    }),
    sort: (turn: number) => ({
      call: () =>
        client.query({ spool_id, filters: filters(low(turn)), sort_by: number, sort_order: "desc" }),
      statements: (n = sql) => [
        count(`${n} > ${low(turn)}`),
        `SELECT * FROM t WHERE ${n} > ${low(turn)} ORDER BY ${n} DESC, rowid LIMIT 20`,
      ],
    }),
    "group-by": (turn: number) => ({
      call: () =>
        client.aggregate({
          spool_id,
          filters: filters(low(turn)),
          group_by: [group],
          aggregates: [{ function: "avg", column: number }],
        }),
      statements: (n = sql, g = `"${group}"`) => [
        `SELECT ${g}, avg(${n}) AS a FROM t WHERE ${n} > ${low(turn)} GROUP BY 1 ORDER BY a DESC LIMIT 50`,
      ],
    }),
  };
}

/** Statements for the service and for bare SQLite, which differ in the table and in how a number is named. */
function statements({ group }) {
  return {
    filter: (table: string, number: string, turn: number) =>
      `SELECT count(*) FROM ${table} WHERE ${number} > ${4 + turn / 1000}`,
    "group-by": (table: string, number: string, turn: number) =>
      `SELECT "${group}", avg(${number} * 2) AS a FROM ${table} WHERE ${number} > ${-100 - turn} GROUP BY 1 ORDER BY a DESC LIMIT 50`,
    // It watches for a dropped fraction, a NULL that sorts first and a tie at the limit.
    "with notes": (table: string, number: string, turn: number) =>
      `SELECT "${group}", length("${group}") / 2 FROM ${table} WHERE ${number} > ${-100 - turn} ORDER BY abs(${number}) LIMIT 10`,
    // Its first row gives the note on a dropped fraction.
    "scan with a note": (table: string, number: string, turn: number) =>
      `SELECT sum(length("${group}") / 7) FROM ${table} WHERE ${number} > ${-100 - turn}`,
    // No row gives that note, so each is tested for it.
    "scan without its note": (table: string, number: string, turn: number) =>
      `SELECT sum(length("${group}") * 7 / 7) FROM ${table} WHERE ${number} > ${-100 - turn}`,
    "bare column": (table: string, number: string, turn: number) =>
      `SELECT "${group}", count(*) FROM ${table} WHERE ${number} > ${-100 - turn}`,
    rounding: (table: string, number: string, turn: number) =>
      `SELECT sum(round(${number} * 1.1, 2)) FROM ${table} WHERE ${number} > ${-100 - turn}`,
    window: (table: string, number: string, turn: number) =>
      `SELECT max(step) FROM (SELECT ${number} - lag(${number}) OVER (ORDER BY ${number}) AS step FROM ${table} WHERE ${number} > ${-100 - turn})`,
  };
}

const runAll = (db, statements: string[]) => statements.map((sql) => db.prepare(sql).all());

async function measureSet(client, name: string, duck) {
  const text = SETS[name]();
  const columns = COLUMNS[name];
  const open = plainTable(name, text);
  await duck.run("CREATE OR REPLACE TABLE t AS SELECT * FROM read_json(?)", [saved(`${name}.json`, text)]);
  const [empty] = await race(500, [() => client.whoami()], 200);
  const reference = (ms: number): [string, number] => ["bare SQL and an empty call", ms + empty];

  const first = { ours: [], bare: [] };
  let spool_id: string;
  for (let turn = 0; turn < 7; turn++) {
    spool_id = await store(client, text);
    const { call, statements } = kinds(client, spool_id, columns).filter(turn);
    first.ours.push(await time(call));
    first.bare.push(
      await time(() => {
        const db = open();
        runAll(db, statements());
        db.close();
      }),
    );
  }
  report(`First query, ${name}`, median(first.ours), reference(median(first.bare)), 1.5);

  const db = open();
  for (const [kind, make] of Object.entries(kinds(client, spool_id, columns))) {
    const inDuck = async (turn: number) => {
      for (const sql of make(turn).statements(`CAST(${columns.number} AS DOUBLE)`, columns.group))
        await duck.runAndReadAll(sql);
    };
    const [ours, bare, duckdb] = await race(15, [
      (turn) => make(turn + 10).call(),
      (turn) => runAll(db, make(turn + 10).statements()),
      inDuck,
    ]);
    report(`New ${kind}, ${name}`, ours, reference(bare), 1.5);
    if (name === "cities") report(`New ${kind}, ${name}`, ours, ["DuckDB", duckdb]);
  }
  for (const [kind, statement] of Object.entries(statements(columns))) {
    const [ours, bare] = await race(15, [
      (turn) => client.sql({ sql: statement(spool_id, `"${columns.number}"`, turn) }),
      (turn) => runAll(db, [statement("t", columns.sql, turn)]),
    ]);
    report(`New SQL ${kind}, ${name}`, ours, reference(bare), 1.5);
  }
  db.close();

  const sorted = { spool_id, sort_by: columns.number };
  // Each runs many times in a row, so that reading ahead is charged to the pages and not to the reference.
  const inRow = 25;
  let page = 1;
  const calls = [
    () => client.query(sorted),
    () => client.query({ ...sorted, page: ++page }),
    () => client.whoami(),
  ];
  const runs = calls.map((call) => async () => {
    for (let count = 0; count < inRow; count++) await call();
  });
  const [repeated, next, nothing] = (await race(40, runs, 10)).map((ms) => ms / inRow);
  report(`Repeated query, ${name}`, repeated, ["an empty call", nothing], 3);
  report(`Its next page, ${name}`, next, ["an empty call", nothing], 3);
}

export async function queries() {
  const duck = await (await DuckDBInstance.create()).connect();
  for (const name of Object.keys(SETS))
    await using(startService(), ({ client }) => measureSet(client, name, duck));
  duck.closeSync();
}

/** Small queries, each a new one, while another client uploads 100 MB again and again. */
export async function load() {
  const large = Buffer.from(SETS.cities(6));
  await using(startService(), async ({ client }) => {
    const spool_id = await store(client, SETS.cities(0.005));
    let turn = 0;
    async function latencies(goOn: (count: number) => boolean) {
      const times = [];
      while (goOn(times.length)) {
        const filters = [{ column: "lat", operator: "gt", value: turn++ / 1e6 }];
        times.push(await time(() => client.query({ spool_id, filters })));
      }
      return times;
    }
    await latencies((count) => count < 500);
    const idle = await latencies((count) => count < 3000);
    let busy = true;
    const uploads = store(client, large)
      .then(() => store(client, large))
      .finally(() => (busy = false));
    const [during] = await Promise.all([latencies(() => busy), uploads]);
    report(
      "p99 of small queries during a 100 MB ingest",
      quantile(during, 0.99),
      ["idle", quantile(idle, 0.99)],
      10,
    );
  });
}
