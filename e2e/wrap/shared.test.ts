import { realpathSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { connectUrl, type Json, startAdapter } from "../support/adapter.js";
import { eventually, scratchFolder, stillRunning } from "../support/processes.js";
import { AWKWARD, echoAnswer, reference, wrapNode } from "./support.js";

let url: string;
beforeAll(async () => {
  ({ url } = await startAdapter(wrapNode(AWKWARD)));
});

async function person(name: string, era: "legacy" | "modern", at = url) {
  const asked: string[] = [];
  const answer = (question: Json) => {
    asked.push(question.params.message);
    return echoAnswer(question);
  };
  return { name, asked, ...(await connectUrl(at, { era, answer })) };
}

test("clients that call at once each get only their own question and log", async () => {
  const people = await Promise.all(
    ["ann", "bob", "cy", "di", "ed", "flo"].map((name, at) => person(name, at % 2 ? "modern" : "legacy")),
  );
  await Promise.all(
    people.map(async ({ name, asked, json, heard }) => {
      expect(await json("up_ask", { who: name })).toEqual({ asked: name });
      expect(asked).toEqual([name]);
      expect(heard("message")).toEqual([{ level: "info", data: name }]);
    }),
  );
});

test("another client's long call blocks no call, and gets no question or progress but its own", async () => {
  const [ann, bob] = await Promise.all([person("ann", "legacy"), person("bob", "modern")]);
  const progress: Json[] = [];
  const hanging = ann.call("up_hang", { who: "ann" }, { onprogress: (step: Json) => progress.push(step) });
  await eventually(() => expect(progress).toMatchObject([{ message: "ann" }]));
  const asking = bob.json("up_ask", { who: "bob" });
  expect(await bob.text("up_sleep", { ms: 1200 })).toBe("awake");
  await ann.call("up_release");
  await hanging;
  expect(await asking).toEqual({ asked: "bob" });
  expect([ann.asked, ann.heard("message")]).toEqual([[], []]);
});

test("the upstream is told when its caller cannot be asked", async () => {
  const mute = await connectUrl(url);
  expect(await mute.text("up_ask", { who: "mute" })).toBe("The client does not support elicitation.");
});

test("big integers in a small structured result do not fail it over HTTP", async () => {
  const { structuredContent } = await (await connectUrl(url)).call("up_ids", { count: 1 });
  expect(structuredContent).toEqual({ rows: [{ row: 0, id: 2 ** 63 }] });
});

test("a question that nobody answers does not hold up the next client's", async () => {
  let release = (_: Json) => {};
  const asked: Json[] = [];
  const answer = (question: Json) => {
    asked.push(question.params.message);
    return new Promise((resolve) => {
      release = resolve;
    });
  };
  const away = (await connectUrl(url, { answer })).json("up_ask", { who: "away" });
  await eventually(() => expect(asked).toHaveLength(1));
  expect(await (await person("bob", "legacy")).json("up_ask", { who: "bob" })).toEqual({ asked: "bob" });
  release({ action: "accept", content: { back: true } });
  expect([await away, asked]).toEqual([{ back: true }, ["away"]]);
});

test.each([
  ["legacy", "legacy"],
  ["legacy", "modern"],
  ["modern", "legacy"],
] as const)("a question that outlives a %s client's call does not reach a %s one", async (first, second) => {
  const [ann, bob] = await Promise.all([person("ann", first), person("bob", second)]);
  await ann.call("up_ask_later", { who: "ann" });
  expect(await bob.text("up_bystand")).toBe("done");
  expect(bob.asked).toEqual([]);
  await ann.call("up_bystand");
  expect(ann.asked).toEqual(["ann"]);
  if (first === "legacy") await ann.transport.terminateSession();
});

test("with no sessions, the next call keeps the upstream's state, unless the last was cancelled", async () => {
  const [ann, bob] = await Promise.all([person("ann", "modern"), person("bob", "modern")]);
  const pid = await ann.json("up_pid");
  expect(await ann.json("up_pid")).toBe(pid);
  const cancel = new AbortController();
  const options = { signal: cancel.signal, onprogress: () => cancel.abort() };
  await expect(ann.call("up_ask_after_cancel", { who: "ann" }, options)).rejects.toThrow();
  await eventually(async () => expect(await stillRunning([pid])).toEqual([]));
  expect(await bob.text("up_bystand")).toBe("done");
  expect(bob.asked).toEqual([]);
});

test("clients that cannot be asked share one process, and a session's own ends with it", async () => {
  const [mute, alsoMute, ann] = await Promise.all([
    connectUrl(url),
    connectUrl(url),
    person("ann", "legacy"),
  ]);
  const [common, own] = [await mute.json("up_pid"), await ann.json("up_pid")];
  expect(await alsoMute.json("up_pid")).toBe(common);
  expect(own).not.toBe(common);
  await ann.call("up_grow");
  expect(await ann.text("up_grown")).toBe("grown");
  await ann.transport.terminateSession();
  await eventually(async () => expect(await stillRunning([common, own])).toEqual([common]));
});

test("beyond --max-connections, a call waits for an idle connection, which is then replaced", async () => {
  const bounded = await startAdapter(["wrap", "--max-connections", "1", ...wrapNode(AWKWARD).slice(1)]);
  const [ann, bob] = await Promise.all([
    person("ann", "legacy", bounded.url),
    person("bob", "modern", bounded.url),
  ]);
  const pid = await ann.json("up_pid");
  const sleeping = ann.text("up_sleep", { ms: 300 });
  await ann.call("up_b");
  expect(await bob.json("up_ask", { who: "bob" })).toEqual({ asked: "bob" });
  expect([await sleeping, ann.asked]).toEqual(["awake", []]);
  await eventually(async () => expect(await stillRunning([pid])).toEqual([]));
});

test.each([
  ["with --max-connections 0", ["--max-connections", "0"], () => ({})],
  ["if the upstream runs only once", [], () => ({ LOCK_FOLDER: join(scratchFolder(), "lock") })],
])("%s, all share one connection and nobody is asked", async (_, flags, env) => {
  const single = await startAdapter(["wrap", ...flags, ...wrapNode(AWKWARD).slice(1)], "http", env());
  const [ann, bob] = await Promise.all([
    person("ann", "legacy", single.url),
    person("bob", "modern", single.url),
  ]);
  expect(await ann.json("up_pid")).toBe(await bob.json("up_pid"));
  expect(await ann.text("up_ask", { who: "ann" })).toContain("none of them is asked");
  expect([ann.asked, bob.asked]).toEqual([[], []]);
});

test("a client's roots do not replace the folders that the operator gave a server", async () => {
  const [allowed, other] = [realpathSync(scratchFolder()), realpathSync(scratchFolder())];
  const files = await startAdapter(wrapNode(reference("filesystem"), allowed));
  const asked: Json[] = [];
  const answer = (question: Json) => {
    asked.push(question);
    return { roots: [{ uri: `file://${other}` }] };
  };
  const { text } = await connectUrl(files.url, { answer });
  await text("up_list_allowed_directories");
  expect([await text("up_list_allowed_directories"), asked]).toEqual([expect.stringContaining(allowed), []]);
});
