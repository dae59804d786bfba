import { beforeAll, expect, test } from "vitest";
import { connectUrl, type Json, startAdapter } from "../support/adapter.js";
import { eventually } from "../support/processes.js";
import { AWKWARD, echoAnswer, wrapNode } from "./support.js";

let url: string;
beforeAll(async () => {
  ({ url } = await startAdapter(wrapNode(AWKWARD)));
});

async function person(name: string, era: "legacy" | "modern") {
  const asked: string[] = [];
  const answer = (question: Json) => {
    asked.push(question.params.message);
    return echoAnswer(question);
  };
  return { name, asked, ...(await connectUrl(url, { era, answer })) };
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
