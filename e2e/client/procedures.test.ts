import {
  createSpoolClient,
  ExactNumber,
  parseJson,
  SpoolError,
  type SpoolRouter,
  transformer,
} from "@spindl/contracts/client";
import { spoolRouter } from "@spindl/contracts/router";
import { createTRPCClient, httpLink } from "@trpc/client";
import { afterAll, describe, expect, test, vi } from "vitest";
import { collect, startLine, TRANSPORTS } from "../support/client.js";
import { dataFile } from "../support/files.js";
import { startService } from "../support/service.js";

const token = "a-token-for-the-client-tests-0123456789";
const service = await startService({ SPOOLER_TOKEN: token });
afterAll(() => service.stop());

const moviesText = dataFile("vega-datasets/data/movies.json");
const movies: Record<string, unknown>[] = JSON.parse(moviesText);
const bytes = (text: string) => new TextEncoder().encode(text);

test("the client has every procedure of the router", () => {
  expect(Object.keys(service.client)).toEqual(
    expect.arrayContaining(Object.keys(spoolRouter._def.procedures)),
  );
});

test("a stock tRPC client gets the same answers", async () => {
  const { spools } = await service.client.create({}, '[{"id":18446744073709551615},{"id":2}]');
  const request = { spool_id: spools[0]?.spool_id ?? "" };
  const trpc = createTRPCClient<SpoolRouter>({
    links: [
      httpLink({ url: `${service.url}/trpc`, transformer, headers: { authorization: `Bearer ${token}` } }),
    ],
  });
  const answer = await trpc.query.query(request);
  expect(answer.results[0]?.id).toBe(18446744073709551615n);
  expect(answer).toEqual(await service.client.query(request));
});

describe.each(TRANSPORTS)("over $transport", ({ options, transport }) => {
  const client = createSpoolClient({ url: `${service.url}/`, token, ...options });
  const store = async (...upload: Parameters<typeof client.create>) =>
    (await client.create(...upload)).spools[0]?.spool_id ?? "";

  test("rows gives every matching row once, in order, over several pages", async () => {
    const spool_id = await store({}, moviesText);
    const filters = [{ column: "IMDB Votes", operator: "gt" as const, value: 100 }];
    const rows = await collect(client.rows({ spool_id, filters, columns: ["Title"], sort_by: "IMDB Votes" }));
    const votes = (movie: Record<string, unknown>) => Number(movie["IMDB Votes"]);
    const expected = movies.filter((movie) => votes(movie) > 100).sort((a, b) => votes(a) - votes(b));
    expect(expected.length).toBeGreaterThan(2000);
    expect(rows.map((row) => row.Title)).toEqual(expected.map((movie) => movie.Title));
  });

  test("export streams the original records, or fails with the service's error", async () => {
    const spool_id = await store({}, bytes(moviesText));
    const chunks = await collect(client.export({ spool_id, format: "json" }));
    expect(JSON.parse(Buffer.concat(chunks).toString())).toEqual(movies);
    await expect(collect(client.export({ spool_id: "none" }))).rejects.toMatchObject({
      code: "SPOOL_NOT_FOUND",
    });
  });

  test("numbers keep every digit, both ways", async () => {
    const text =
      '[{"id":9007199254740993,"x":0.12345678901234567890123,"v":[{"$number":"1"}]},{"id":9007199254740992}]';
    const view = { spool_id: await store({}, text), filters: [{ column: "id", value: 9007199254740993n }] };
    const record = {
      id: 9007199254740993n,
      x: new ExactNumber("0.12345678901234567890123"),
      v: [{ $number: "1" }],
    };
    expect(await collect(client.rows(view))).toEqual([{ _row: 1, ...record }]);
    const exported = await collect(client.export({ ...view, format: "json" }));
    expect(parseJson(Buffer.concat(exported).toString())).toEqual([record]);
  });

  test("a long string arrives whole, wherever its emoji fall", async () => {
    const text = `x${"🧵".repeat(400_000)}`;
    const spool_id = await store({ format: "text" }, text);
    expect((await client.read({ spool_id, length: text.length })).text === text).toBe(true);
  });

  test("the service's error keeps its code and suggestion", async () => {
    const spool_id = await store({}, '[{"title":"a"},{"title":"b"}]');
    const error = await client.query({ spool_id, sort_by: "titel" }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(SpoolError);
    expect(error).toMatchObject({
      code: "QUERY_ERROR",
      details: { suggestion: expect.stringContaining("title") },
    });
  });

  test("a source that fails gives its own error and no spool", async () => {
    const failure = new RangeError("page 3 is missing");
    async function* source() {
      yield bytes('{"a":1}\n'.repeat(200_000));
      yield bytes('{"a":2}\n');
      throw failure;
    }
    await expect(client.create({ format: "records", source_tool: transport }, source())).rejects.toBe(
      failure,
    );
    // A whole upload that began later has had every chance to be overtaken.
    await store({ format: "records", source_tool: transport }, '{"a":1}\n'.repeat(200_002));
    const { spools } = await client.list({ source_tool: transport });
    expect(spools.map((spool) => spool.total_records)).toEqual([200_002]);
  });

  test("a body that is not bytes is refused, not dropped", async () => {
    async function* records() {
      yield { a: 1 };
    }
    for (const body of [records(), [{ a: 1 }], undefined]) {
      await expect(client.create({}, body as never)).rejects.toMatchObject({ code: "VALIDATION_ERROR" });
    }
  });

  test("a wrong token is reported from a large upload and from events", async () => {
    const stranger = createSpoolClient({ url: service.url, token: "wrong", ...options });
    const refused = { code: "UNAUTHORIZED" };
    await expect(stranger.create({}, "x".repeat(100_000_000))).rejects.toMatchObject(refused);
    await expect(collect(stranger.events())).rejects.toMatchObject(refused);
  });

  test("events resume after a lost connection, with none missed or repeated", async () => {
    const line = await startLine(service.url);
    const following = new AbortController();
    const seen: string[] = [];
    let connected = false;
    const events = createSpoolClient({ url: line.url, token, ...options }).events(
      {},
      { signal: following.signal, onConnection: (now) => (connected = now) },
    );
    const ended = (async () => {
      for await (const event of events) seen.push(event.spool_id);
    })().catch((error) => error);

    const made: string[] = [];
    // The first outage comes before any event has been seen.
    for (const outage of [true, false, true, false]) {
      await vi.waitUntil(() => connected, 20_000);
      line.setDown(outage);
      await vi.waitUntil(() => connected !== outage, 20_000);
      made.push(await store({}, '[{"a":1},{"a":2}]'));
      line.setDown(false);
      await vi.waitFor(() => expect(seen).toEqual(made), 20_000);
    }
    following.abort();
    expect(await ended).toBe(following.signal.reason);
  });
});
