import { expect, test } from "vitest";
import { eventually } from "../../support/processes.js";
import type { Deployment } from "../deployment.js";
import { failure, records, spool, storedFiles } from "../support.js";

export const QUOTA_BYTES = 8_000_000;

export function lifetimeCases(service: () => Deployment) {
  const filesOf = (resultId: string) =>
    service()
      .services()
      .slice(0, 1)
      .flatMap(storedFiles)
      .filter((name) => name.startsWith(resultId));

  test("a result's files go with its last spool", async () => {
    const { here, there } = service().clients({});
    const { spools } = await here.create({}, JSON.stringify({ a: records(40), b: ["x", "y", "z"] }));
    const [first, second] = spools;
    if (!first || !second) return expect.unreachable();
    await there.query({ spool_id: first.spool_id });
    await here.delete({ spool_id: first.spool_id });
    expect(await failure(there.query({ spool_id: first.spool_id }))).toMatchObject({
      code: "SPOOL_NOT_FOUND",
    });
    expect((await there.query({ spool_id: second.spool_id })).results).toHaveLength(3);
    expect(filesOf(first.result_id)).toHaveLength(2);
    await here.delete({ spool_id: second.spool_id });
    expect(filesOf(first.result_id)).toEqual([]);
  });

  test("a spool lives a day unless it is extended or pinned", async () => {
    const { here, there } = service().clients({});
    const { spool_id, created_at, expires_at } = await spool(here);
    expect(Date.parse(expires_at ?? "") - Date.parse(created_at)).toBe(86_400_000);
    const extended = await here.retain({ spool_id, ttl_seconds: 7 * 86_400 });
    expect(Date.parse(extended.expires_at ?? "") - Date.parse(created_at)).toBeGreaterThanOrEqual(
      7 * 86_400_000,
    );
    expect((await here.retain({ spool_id, ttl_seconds: Number.MAX_SAFE_INTEGER })).expires_at).toMatch(
      /^9999-/,
    );
    await here.retain({ spool_id, ttl_seconds: 0 });
    expect((await there.describe({ spool_id })).expires_at).toBeNull();
  });

  test("spools survive a kill, and those that expired meanwhile are freed and name their tool", async () => {
    const team = await service().workspace();
    const kept = await spool(team.here, records(30), { ttl_seconds: 0 });
    const brief = await spool(team.here, records(30), { ttl_seconds: 1, source_tool: "list_flights" });
    await service().restart("SIGKILL");

    await eventually(async () => expect((await team.there.usage()).bytes).toBe(kept.bytes));
    await eventually(() => expect(filesOf(brief.result_id)).toEqual([]));
    const { spool_id } = brief;
    expect(await failure(team.there.query({ spool_id }))).toMatchObject({
      code: "SPOOL_EXPIRED",
      message: `The spool ${spool_id}, made by the tool list_flights, expired at ${brief.expires_at}.`,
    });
    expect(await failure(team.here.retain({ spool_id, ttl_seconds: 0 }))).toMatchObject({
      code: "SPOOL_EXPIRED",
    });
    expect(await failure(service().clients({}).there.query({ spool_id }))).toMatchObject({
      code: "SPOOL_NOT_FOUND",
    });
    expect(await team.there.list()).toMatchObject({ total_spools: 1, spools: [{ spool_id: kept.spool_id }] });
    expect((await team.there.query({ spool_id: kept.spool_id, page_size: 30 })).results).toMatchObject(
      records(30),
    );
  });

  test("a full quota refuses new results, even racing ones, and drops no live spool", async () => {
    const { here, there } = await service().workspace();
    const megabyte = JSON.stringify(records(100).map((record) => ({ ...record, text: "x".repeat(10_000) })));
    const first = await spool(here, megabyte, { idempotency_key: "first" });
    const racing = await Promise.allSettled(
      Array.from({ length: 10 }, (_, index) => spool(index % 2 ? here : there, megabyte)),
    );
    const refusals = racing.flatMap((outcome) => (outcome.status === "rejected" ? [outcome.reason] : []));
    const fitting = Math.floor(QUOTA_BYTES / first.bytes);
    expect(refusals).toHaveLength(11 - fitting);
    for (const refusal of refusals)
      expect(refusal).toMatchObject({ code: "LIMIT_EXCEEDED", details: { limit: "quota" } });
    expect(await there.usage()).toMatchObject({
      total_spools: fitting,
      bytes: fitting * first.bytes,
      quota_bytes: QUOTA_BYTES,
    });

    expect(await spool(there, megabyte, { idempotency_key: "first" })).toEqual(first);
    await spool(service().clients({}).there);
    await there.delete({ spool_id: first.spool_id });
    await spool(here, megabyte);
  });
}
