import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parseJson } from "@spindl/contracts";
import Papa from "papaparse";
import { expect, test } from "vitest";
import { eventually, scratchFolder, spindl } from "../../support/processes.js";
import type { Deployment } from "../deployment.js";
import { failure, records, spool, textOf } from "../support.js";

export function exportCases(service: () => Deployment) {
  test("JSON and JSON Lines equal the original records", async () => {
    const { here, there } = service().clients({});
    const odd =
      '{\r\n "n": 18446744073709551615,\n "text": "a \\n  b", "deep": {"x": [1, null]}\n}, null, 7, {}';
    const original = `[${odd}, ${JSON.stringify(records(12_000)).slice(1)}`;
    const { spool_id } = await spool(here, original);
    expect(parseJson(await textOf(there.export({ spool_id, format: "json" })))).toEqual(parseJson(original));
    const lines = await textOf(there.export({ spool_id, format: "jsonl" }));
    expect(lines.trimEnd().split("\n").map(parseJson)).toEqual(parseJson(original));
    await here.delete({ spool_id });
  });

  test("a query's export has its rows, columns and order, even when nothing matches", async () => {
    const { here, there } = service().clients({});
    const { spool_id } = await spool(here, records(100));
    const view = {
      spool_id,
      columns: ["value", "id"],
      sort_by: "value",
      filters: [{ column: "kind", value: "k1" }],
    };
    const wanted = records(100)
      .filter(({ kind }) => kind === "k1")
      .sort((a, b) => a.value - b.value);
    expect(JSON.parse(await textOf(there.export({ ...view, format: "json" })))).toEqual(
      wanted.map(({ value, id }) => ({ value, id })),
    );
    expect(await textOf(there.export(view))).toBe(
      `\uFEFF"value","id"\r\n${wanted.map(({ value, id }) => `${value},${id}\r\n`).join("")}`,
    );
    expect(JSON.parse(await textOf(there.export({ spool_id, search: "absent", format: "json" })))).toEqual(
      [],
    );
    expect(await failure(textOf(there.export({ spool_id, columns: ["nope"] })))).toMatchObject({
      code: "QUERY_ERROR",
    });
    expect(await failure(textOf(there.export({ spool_id, format: "xml" as never })))).toMatchObject({
      code: "VALIDATION_ERROR",
      message: expect.stringMatching(/^format: Invalid option: .*"csv".*\.$/),
    });
  });

  test("no text in a CSV, be it a key, becomes a formula", async () => {
    const { here, there } = service().clients({});
    const formulas = ["=1+1", "+1", "-1+1", "@SUM(A1)", "\t=1", " \n=1"];
    const harmless = ["-33.5", "00501", 'say "hi",\r\nthen go', "Évora 🙂"];
    const { spool_id } = await spool(
      here,
      [...formulas, ...harmless].map((text) => ({ "=key": text, n: -1, constructor: null, list: [1, "a"] })),
    );
    const [head, ...rows] = Papa.parse(await textOf(there.export({ spool_id })), {
      skipEmptyLines: true,
    }).data;
    expect(head).toEqual(["'=key", "n", "constructor", "list"]);
    expect(rows).toEqual(
      [...formulas.map((text) => `'${text}`), ...harmless].map((text) => [text, "-1", "", '[1,"a"]']),
    );
  });

  test("a signed link gives one query's rows as often as it is followed, until it expires or its token is revoked", async () => {
    const team = await service().workspace();
    const { here } = team.as({ owner: { issuer: "https://id.example", subject: "ana" } });
    const [{ spool_id }, other] = [await spool(here, records(10)), await spool(here, records(20))];
    const { path } = await here.link({ spool_id, format: "json" });
    const get = (path: string) => fetch(service().url() + path);

    const response = await get(
      `${path}&input=${encodeURIComponent(JSON.stringify({ spool_id: other.spool_id }))}`,
    );
    expect(response.headers.get("content-disposition")).toBe(`attachment; filename="${spool_id}.json"`);
    expect(await response.json()).toEqual(records(10));
    for (let use = 0; use < 3; use++) expect(await (await get(path)).json()).toEqual(records(10));
    const [payload = "", signature] = path.replace("/export?link=", "").split(".");
    const forged = Buffer.from(
      Buffer.from(payload, "base64url").toString().replace(spool_id, other.spool_id),
    );
    for (const link of [`${forged.toString("base64url")}.${signature}`, payload, ""]) {
      expect((await get(`/export?link=${link}`)).status).toBe(401);
    }
    expect(await failure(here.link({ spool_id, sort_by: "nope" }))).toMatchObject({ code: "QUERY_ERROR" });

    const brief = await here.link({ spool_id, expires_in_seconds: 1 });
    await eventually(async () =>
      expect(await (await get(brief.path)).text()).toContain("This link has expired."),
    );
    await spindl(["token", "revoke", team.name], service().env());
    expect((await get(path)).status).toBe(401);
  });

  test("the export command writes a file whole, or none", async () => {
    const { spool_id } = await spool(service().clients({}).here, records(50));
    const env = { ...service().env(), SPOOLER_URL: service().url() };
    const file = join(scratchFolder(), "out.json");
    const missing = await spindl(["export", "nothing", "-o", file], env);
    expect(missing).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^spindl: There is no spool "nothing"\..*\n$/),
    });
    expect(existsSync(file)).toBe(false);
    const astray = join(scratchFolder(), "absent", "out.csv");
    expect((await spindl(["export", spool_id, "-o", astray], env)).stderr).toContain(
      `${astray} was not written`,
    );
    expect(await spindl(["export", spool_id, "-o", file], env)).toEqual({ code: 0, stdout: "", stderr: "" });
    expect(JSON.parse(readFileSync(file, "utf8"))).toEqual(records(50));
    const query = JSON.stringify({ columns: ["id"], filters: [{ column: "id", operator: "lt", value: 2 }] });
    const piped = await spindl(["export", spool_id, "--format", "jsonl", "--query", query], env);
    expect(piped.stdout).toBe('{"id":0}\n{"id":1}\n');
    const lines = join(scratchFolder(), "out.ndjson");
    await spindl(["export", spool_id, "-o", lines, "--query", query], env);
    expect(readFileSync(lines, "utf8")).toBe(piped.stdout);
  });
}
