import { beforeAll, describe, expect, test } from "vitest";
import { connectAdapter, type Json, type TestClient } from "../support/adapter.js";
import { repoFile } from "../support/files.js";
import { eventually } from "../support/processes.js";

const LAB = repoFile("e2e/adapter/fixtures/lab.mjs");

function answer({ method, params }: Json) {
  if (method === "roots/list") return { roots: [{ uri: "file:///project" }] };
  if (params.message.includes("prod-db")) return { action: "decline" };
  return { action: "accept", content: { name: params.message.split(" ")[0] } };
}

describe.each([
  ["stdio", "legacy"],
  ["http", "legacy"],
  ["sse", "legacy"],
  ["stdio", "modern"],
  ["http", "modern"],
] as const)("over %s with a %s client", (transport, era) => {
  let lab: TestClient;
  const counts = async () => (await lab.json("eu_lab_counts")).data;
  beforeAll(async () => {
    lab = await connectAdapter(["run", LAB], transport, {
      era,
      answer,
      env: { SPINDL_INSTANCE_PREFIX: "EU" },
    });
  });

  test("names, instructions and guides carry both prefixes", async () => {
    expect(await lab.names()).toEqual(expect.arrayContaining(["eu_lab_echo", "eu_lab_spooler_query"]));
    expect(lab.client.getInstructions()).toContain("eu_lab_spooler_query");
    expect((await lab.json("eu_lab_describe_tool", { tool_name: "echo" })).guide).toBe(
      "Pairs with eu_lab_rows.",
    );
  });

  test("a call gives an envelope, and a bad one a coded error", async () => {
    const text = "ops@echo.example é 😀\n\u2028";
    expect(await lab.json("eu_lab_echo", { text })).toEqual({
      success: true,
      platform: "spindl",
      data: text,
    });
    expect((await lab.call("eu_lab_echo")).isError).toBe(true);
    expect((await lab.json("lab_echo", { text })).error.error_code).toBe("TOOL_NOT_FOUND");
  });

  test("a large result is spooled, queried and read as a resource", async () => {
    const [{ spool_id }] = (await lab.json("eu_lab_rows")).data.spooled_data;
    const filters = [{ column: "parity", value: "odd" }];
    const sum = { spool_id, filters, aggregates: [{ function: "sum", column: "id" }] };
    expect((await lab.json("eu_lab_spooler_aggregate", sum)).results).toEqual([{ sum_id: 250 * 250 }]);
    const [{ uriTemplate }] = (await lab.client.listResourceTemplates()).resourceTemplates;
    const { contents } = await lab.client.readResource({ uri: uriTemplate.replace(/\{.*\}/, spool_id) });
    expect(contents[0].text).toContain("parity");
  });

  test("progress and logs arrive, at the level that the client chose", async () => {
    if (era === "legacy") await lab.client.setLoggingLevel("info");
    const progress: Json[] = [];
    await lab.call("eu_lab_steps", {}, { onprogress: (step: Json) => progress.push(step) });
    expect(progress[0]).toEqual({ progress: 1, total: 2, message: "step 1" });
    expect(lab.heard("message")).toEqual([{ level: "info", data: "starting" }]);
  });

  test("cancelling aborts the tool's signal", async () => {
    const abort = new AbortController();
    await expect(
      lab.call("eu_lab_hang", {}, { signal: abort.signal, onprogress: () => abort.abort() }),
    ).rejects.toThrow();
    await eventually(async () => expect((await counts()).cancelled).toBe(1));
  });

  test("a tool that asks in two rounds runs once", async () => {
    expect((await lab.json("eu_lab_interview")).data).toEqual(["First", "Last", "file:///project"]);
    expect((await counts()).started).toBe(1);
  });

  test("a tool runs only with approval", async () => {
    expect((await lab.json("eu_lab_wipe", { host: "prod-db" })).error.error_code).toBe("APPROVAL_DENIED");
    expect((await lab.json("eu_lab_wipe", { host: "prod-web" })).data).toBe(1);
  });

  test("resources, templates, prompts and completions are served", async () => {
    const { client } = lab;
    expect((await client.listResources()).resources).toEqual([
      { uri: "lab://logo", name: "logo", mimeType: "image/png" },
    ]);
    expect((await client.readResource({ uri: "lab://logo" })).contents[0].blob).toBe("AQID");
    expect((await client.readResource({ uri: "lab://hosts/a%20b" })).contents[0].text).toBe("Notes on a b");
    await expect(client.readResource({ uri: "lab://nothing" })).rejects.toThrow("lab://nothing");
    const ref = { type: "ref/resource", uri: "lab://hosts/{host}" };
    const { completion } = await client.complete({ ref, argument: { name: "host", value: "web" } });
    expect(completion.values).toEqual(["web-1", "web-2"]);
    expect((await client.listPrompts()).prompts).toMatchObject([{ name: "eu_lab_triage" }]);
    const prompt = await client.getPrompt({ name: "eu_lab_triage", arguments: { host: "db-1" } });
    expect(prompt.messages).toEqual([{ role: "user", content: { type: "text", text: "Triage db-1." } }]);
    await expect(client.getPrompt({ name: "eu_lab_triage" })).rejects.toThrow('needs the argument "host"');
  });

  test("the client hears of tool changes, and of updates to just its resources", async () => {
    await lab.listen("lab://logo");
    await lab.call("eu_lab_toggle");
    await eventually(() => expect(lab.heard("tools/list_changed")).toHaveLength(1));
    expect((await lab.json("eu_lab_extra")).data).toBe("here");
    await lab.call("eu_lab_toggle");
    expect(await lab.names()).not.toContain("eu_lab_extra");
    for (const uri of ["lab://hosts/x", "lab://logo"]) await lab.call("eu_lab_touch", { uri });
    await eventually(() => expect(lab.heard("resources/updated")).toMatchObject([{ uri: "lab://logo" }]));
  });
});
