import { LIMITS, type LimitName } from "@spindl/contracts";
import { createSpoolClient } from "@spindl/contracts/client";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { eventually } from "../support/processes.js";
import { type Service, startService } from "../support/service.js";
import { repeated, SMALL_HEAP } from "./oversize.js";
import { failure, records, serving, spool, storedFiles, subscribe } from "./support.js";

const past = <Item>(limit: LimitName, item: (index: number) => Item) =>
  Array.from({ length: LIMITS[limit].max + 1 }, (_, index) => item(index));

describe("under a 512 MB heap", () => {
  let service: Service;
  let spool_id: string;
  beforeAll(async () => {
    service = await startService(SMALL_HEAP);
    ({ spool_id } = await spool(service.client));
  });
  afterAll(() => service.stop());
  const query = (request: object) => service.client.query({ spool_id, ...request });

  // A stream takes 8 GB to pass its limit, so the soak tests do that.
  const attempts: Record<
    Exclude<LimitName, "stream_bytes"> | "request_bytes" | "link_length",
    () => Promise<unknown>
  > = {
    upload_bytes: () => service.client.create({}, repeated(LIMITS.upload_bytes.max + 1)),
    nesting: () => spool(service.client, `[${'{"a":'.repeat(100_000)}1${"}".repeat(100_000)}]`),
    columns: () =>
      spool(
        service.client,
        past("columns", (index) => ({ id: 1, [`key${index}`]: index })),
      ),
    records: () => spool(service.client, `[${"1,".repeat(LIMITS.records.max)}1]`),
    references: () => query({ columns: past("references", (index) => `id[${index}]`) }),
    list_length: () =>
      query({ filters: [{ column: "id", operator: "in", value: past("list_length", Number) }] }),
    row_chars: () => service.client.sql({ sql: "SELECT hex(zeroblob(40000000))" }),
    async join_rows() {
      const { spool_id: id } = await spool(service.client, records(6000));
      return service.client.join({
        left_spool_id: id,
        right_spool_id: id,
        left_column: "kind",
        right_column: "kind",
      });
    },
    request_bytes: () => query({ search: "a".repeat(5_000_000) }),
    link_length: () =>
      service.client.link({
        spool_id,
        filters: [{ column: "id", operator: "in", value: records(3000).map(({ id }) => id) }],
      }),
  };

  test.each(Object.entries(attempts))("input past %s is refused", async (limit, attempt) => {
    expect(await failure(attempt())).toMatchObject({ code: "LIMIT_EXCEEDED", limit });
    expect((await query({ search: limit })).results).toEqual([]);
    expect(storedFiles(service).filter((name) => name.includes("draft"))).toEqual([]);
  });

  test("a large body is refused also when it gives no length", async () => {
    const init = {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: repeated(5_000_000),
      duplex: "half",
    };
    const response = await fetch(`${service.url}/trpc/create`, init as unknown as RequestInit);
    expect([response.status, (await response.json()).error.data.spool.limit]).toEqual([413, "request_bytes"]);
  });
});

describe("where waiting helps, a caller is told so and others go on", () => {
  const other = (url: string) =>
    createSpoolClient({ url, owner: { issuer: "https://id.example", subject: "ben" } });

  test("past the rate", async () => {
    const { url, client } = await serving({ SPOOLER_RATE_LIMIT: "3" });
    const refused = await eventually(async () => {
      const responses = await Promise.all(Array.from({ length: 10 }, () => fetch(`${url}/trpc/whoami`)));
      return responses.find(({ ok }) => !ok) ?? expect.unreachable();
    });
    await other(url).list();
    expect([refused.status, refused.headers.get("retry-after")]).toEqual([429, "1"]);
    expect((await refused.json()).error.data.spool).toMatchObject({ code: "LIMIT_EXCEEDED", limit: "rate" });
    await eventually(() => client.list());
  });

  test("past the queue", async () => {
    const service = await serving({ SPOOLER_MAX_QUEUED: "1" });
    async function* holding() {
      yield Buffer.from("[1,");
      await eventually(() => expect(storedFiles(service)).toHaveLength(1));
      expect(await failure(spool(service.client))).toMatchObject({
        limit: "queued_work",
        retry_after_seconds: 1,
      });
      await spool(other(service.url));
      yield Buffer.from("2]");
    }
    expect((await service.client.create({}, holding())).spools).toHaveLength(1);
    await spool(service.client);
    await subscribe(service.client);
    expect(await failure(service.client.list())).toMatchObject({ limit: "queued_work" });
  });
});
