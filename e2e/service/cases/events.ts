import { expect, test } from "vitest";
import { eventually, spindl } from "../../support/processes.js";
import type { Deployment } from "../deployment.js";
import { failure, records, spool, subscribe } from "../support.js";

export function eventCases(service: () => Deployment) {
  test("a subscriber hears of a spool's whole life, and resumes after any event, across a restart", async () => {
    const team = await service().workspace();
    await spool(team.here);
    await team.here.usage();
    const { events } = await subscribe(team.there);
    const { spool_id } = await spool(team.here);
    await team.as({ via: "ops_spooler_query" }).here.distinct({ spool_id, column: "kind" });
    await team.here.retain({ spool_id, ttl_seconds: 0 });
    await team.here.delete({ spool_id });
    await eventually(() => expect(events).toHaveLength(4));
    const brief = await spool(team.here, records(3), { ttl_seconds: 1 });
    await eventually(() => expect(events).toHaveLength(6));
    expect(events).toMatchObject([
      { type: "created", spool_id, spool: { total_records: 30 } },
      {
        type: "queried",
        spool_id,
        procedure: "distinct",
        request: { column: "kind" },
        via: "ops_spooler_query",
      },
      { type: "retained", spool_id, spool: { expires_at: null } },
      { type: "deleted", spool_id },
      { type: "created", spool_id: brief.spool_id },
      { type: "expired", spool_id: brief.spool_id },
    ]);

    await service().restart("SIGTERM");
    expect((await subscribe(team.here, { lastEventId: events[1]?.id })).events).toEqual(events.slice(2));
    expect((await subscribe(team.here, { recent: 2 })).events).toEqual(events.slice(-2));
    expect((await subscribe(team.here, { lastEventId: "999999" })).events).toHaveLength(7);
  });

  test("a program's queries do not push a model's out of the recent events", async () => {
    const team = await service().workspace();
    const { spool_id } = await spool(team.here);
    await team.as({ via: "spooler_query" }).here.query({ spool_id });
    for (let call = 0; call < 3; call++) await team.here.query({ spool_id });
    const { events } = await subscribe(team.here, { recent: 2, queries: "models" });
    expect(events).toMatchObject([{ type: "created" }, { type: "queried", via: "spooler_query" }]);
  });

  test("an owner's query of a shared spool is theirs alone, and revocation ends a subscription", async () => {
    const team = await service().workspace();
    const ana = team.as({ owner: { issuer: "https://id.example", subject: "ana" } });
    const [hers, anyones] = await Promise.all([subscribe(ana.there), subscribe(team.there)]);
    const { spool_id } = await spool(team.here);
    await ana.here.query({ spool_id, search: "private words" });
    await team.here.delete({ spool_id });
    await eventually(() =>
      expect(hers.events.map(({ type }) => type)).toEqual(["created", "queried", "deleted"]),
    );
    await eventually(() => expect(anyones.events.map(({ type }) => type)).toEqual(["created", "deleted"]));

    await spindl(["token", "revoke", "--name", team.name], service().env());
    expect(await failure(anyones.ended)).toMatchObject({ code: "UNAUTHORIZED" });
  });

  test("usage counts spools by tool, and saves a result's tokens less what a model was shown", async () => {
    const team = await service().workspace();
    const request = {
      source_server: "air",
      source_tool: "flights",
      tokens: 100_000,
      max_inline_tokens: 1500,
    };
    const [one, two] = [
      await spool(team.here, records(900), request),
      await spool(team.here, records(100), request),
    ];
    await team.here.query({ spool_id: one.spool_id, page_size: 900 });
    expect(await team.here.usage()).toMatchObject({
      total_spools: 2,
      bytes: one.bytes + two.bytes,
      tokens_saved: 2 * 98_500,
      by_tool: [{ source_server: "air", source_tool: "flights", spools: 2, records: 1000 }],
    });

    await team.as({ via: "spooler_query" }).here.query({ spool_id: one.spool_id, page_size: 900 });
    await eventually(async () => expect((await team.there.usage()).tokens_saved).toBe(2 * 98_500 - 4000));
    const { by_hour } = await team.there.usage({ hours: 2 });
    expect(by_hour.reduce((sum, hour) => sum + hour.queries, 0)).toBe(2);
    expect(by_hour.reduce((sum, hour) => sum + hour.spools, 0)).toBe(2);
  });
}
