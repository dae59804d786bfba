import { describe, expect, test } from "vitest";
import { connectAdapter, type Json, startAdapter } from "../support/adapter.js";
import { built, repoFile } from "../support/files.js";
import { eventually, spindl, startListener } from "../support/processes.js";

const LAB = repoFile("e2e/adapter/fixtures/lab.mjs");
const answer = ({ method }: Json) =>
  method === "roots/list" ? { roots: [{ uri: "file:///p" }] } : { action: "accept", content: { name: "x" } };

describe.each([
  ["http", "legacy"],
  ["http", "modern"],
  ["sse", "modern"],
] as const)("an upstream over %s, and a %s client", (transport, era) => {
  test("everything passes, and a restart fails only the call in flight", async () => {
    const env = { SPINDL_AUTH_TOKEN: "sesame" };
    const lab = await startAdapter(["run", LAB], transport, env);
    const args = ["wrap", "--prefix", "up", "--url", lab.url, "--header", "Authorization: Bearer sesame"];
    const up = await connectAdapter(args, "stdio", { era, answer });
    expect((await up.json("up_lab_interview")).data).toEqual(["x", "x", "file:///p"]);
    expect((await up.client.readResource({ uri: "lab://hosts/a" })).contents[0].text).toBe("Notes on a");
    const prompt = await up.client.getPrompt({ name: "up_lab_triage", arguments: { host: "a" } });
    expect(prompt.messages[0].content.text).toBe("Triage a.");
    const touched = (times: number) =>
      eventually(async () => {
        await up.call("up_lab_touch", { uri: "lab://logo" });
        expect(up.heard("resources/updated").length).toBeGreaterThan(times);
      });
    await up.listen("lab://logo");
    await touched(0);

    const broken = await up.call("up_lab_hang", {}, { onprogress: () => lab.stop("SIGKILL") });
    expect(JSON.parse(broken.content[0].text).error.error_code).toBe("UPSTREAM_ERROR");
    await lab.exited;
    await startListener(
      [built("cli.js"), "run", LAB, "--transport", transport, "--port", new URL(lab.url).port],
      env,
    );
    expect((await up.json("up_lab_counts")).data.started).toBe(0);
    await touched(up.heard("resources/updated").length);
  });
});

test("when an upstream forgets its session, the call is sent on a new one, and runs once", async () => {
  const lab = await startAdapter(["run", LAB]);
  const up = await connectAdapter(["wrap", "--prefix", "up", "--url", lab.url]);
  await lab.stop();
  await startListener([built("cli.js"), "run", LAB, "--transport", "http", "--port", new URL(lab.url).port]);
  expect((await up.json("up_lab_wipe", { host: "a" })).data).toBe(1);
});

test("a refused token and a refused connection are named, without the URL's query", async () => {
  const lab = await startAdapter(["run", LAB], "http", { SPINDL_AUTH_TOKEN: "sesame" });
  const failure = async () =>
    (await spindl(["wrap", "--prefix", "up", "--url", `${lab.url}?key=secret`])).stderr;
  expect(await failure()).toContain(`spindl: Cannot start "up": ${lab.url} answered HTTP 401`);
  await lab.stop();
  expect(await failure()).toContain(`spindl: Cannot start "up": cannot reach ${lab.url}: connection refused`);
});
