// The same results with and without spindl, on either side of each client's limits.
import { CLIENT_FACTS } from "@spindl/contracts";
import { expect, test } from "vitest";
import { spoolIdIn } from "../install/scratch-home.js";
import { repoFile } from "../support/files.js";
import type { Model } from "./model.js";
import { ALL_CLIENTS, CODEX_DIRECT, CODEX_WAITS, type RealClientName } from "./real-clients.js";
import { userOf } from "./user.js";

/** Each unit has a mark of its own, so that a cut anywhere shows. */
const mark = (index: number) => `K${index}Z`;
const marksIn = (text: string) => new Set(text.match(/K\d+Z/g));

const SHAPES: Record<string, (marks: string[]) => string> = {
  records: (marks) =>
    JSON.stringify(marks.map((key, id) => ({ id, key, city: "Lisbon", open: id % 3 === 0 }))),
  "long records": (marks) =>
    JSON.stringify(marks.map((key) => ({ key, body: "It was seen to, and then closed. ".repeat(30) }))),
  prose: (marks) =>
    marks.map((key) => `The note ${key} says that nothing much has happened here since then.`).join("\n"),
  "one line": (marks) => marks.map((key) => `and then "${key}" was considered`).join(" "),
  "short lines": (marks) => marks.join("\n"),
  Japanese: (marks) =>
    marks.map((key) => `これは${key}についての長い説明であり、続きがあります。`).join("\n"),
};

interface Sample {
  name: string;
  text: string;
  /** The text is sent as `structuredContent` too. */
  structured: boolean;
}

/** The longest text of this shape within so many bytes. */
function sample(shape: string, bytes: number, structured = false): Sample {
  const textOf = (count: number) => SHAPES[shape](Array.from({ length: count }, (_, index) => mark(index)));
  let count = 0;
  for (let step = 2 ** 12; step >= 1; step /= 2) {
    if (Buffer.byteLength(textOf(count + step)) <= bytes) count += step;
  }
  return { name: `${shape} ${bytes}${structured ? " structured" : ""}`, text: textOf(count), structured };
}

function samplesFor(client: RealClientName) {
  const limit = CLIENT_FACTS[client].limits.bytes;
  // Codex shows a fifth more of a direct call than of what a script prints.
  const cutAt = client === "codex" ? limit * 1.2 : limit;
  const [within, beyond] = [sample("prose", limit), sample("prose", cutAt + 2000)];
  const all = [
    ...[
      within,
      beyond,
      sample("prose", 3000),
      sample("prose", limit / 2 + 1000, true),
      sample("prose", limit, true),
    ],
    ...[sample("records", 15_000), sample("records", 200_000, true), sample("one line", limit - 500)],
    ...[sample("one line", limit + 2000), sample("short lines", 15_000), sample("Japanese", limit + 2000)],
    ...[sample("long records", limit * 0.4, true), sample("long records", limit, true)],
  ];
  return { all, within, beyond };
}

/** What a client says where it cuts a reply, or puts it in a file. Our own replies have a member "truncated". */
const CUT = /truncated(?!\w*")|too large|exceeds maximum|persisted-output|characters omitted/i;

const isWhole = (shown: string, { text }: Sample) => marksIn(shown).size === marksIn(text).size;

/** A reply of a spooler tool, which is JSON if the client has cut nothing from it. */
async function ask(model: Model, tool: string, input: object) {
  const shown = await model.call("spindl", tool, input);
  expect(shown).not.toMatch(CUT);
  return JSON.parse(shown.slice(shown.indexOf("{"), shown.lastIndexOf("}") + 1));
}

async function readToEnd(model: Model, spool_id: string) {
  let text = "";
  for (let offset = 0; offset !== null; ) {
    const slice = await ask(model, "spooler_read", { spool_id, offset });
    text += slice.text;
    offset = slice.next_offset;
  }
  return text;
}

test.each(ALL_CLIENTS)(
  "%s cuts nothing with spindl, and all stays within reach",
  async (client) => {
    const texts = { command: process.execPath, args: [repoFile("e2e/clients/texts-server.mjs")] };
    const user = await userOf(client, { texts });
    const { all, within, beyond } = samplesFor(client);
    const send = (model: Model, one: Sample) => {
      const path = user.projectFile(`${all.indexOf(one)}.txt`, one.text);
      return model.call("texts", "send", { path, structured: one.structured });
    };
    const args = client === "codex" ? [...CODEX_DIRECT, ...CODEX_WAITS] : [];

    const wholeBefore: Sample[] = [];
    await user.chat(
      async (model) => {
        for (const one of all) if (isWhole(await send(model, one), one)) wholeBefore.push(one);
      },
      { args },
    );
    expect.soft(wholeBefore.includes(within), "a text at the client's limit is whole").toBe(true);
    expect.soft(wholeBefore.includes(beyond), "a text beyond it is whole").toBe(false);

    await user.install();
    await user.chat(
      async (model) => {
        for (const one of all) {
          const shown = await send(model, one);
          expect.soft(CUT.exec(shown)?.[0], one.name).toBeUndefined();
          if (isWhole(shown, one)) continue;
          const spool_id = spoolIdIn(shown);
          expect(spool_id, `${one.name}: ${shown.slice(0, 300)}`).not.toBe("");
          if (wholeBefore.includes(one))
            expect((await readToEnd(model, spool_id)) === one.text, one.name).toBe(true);
          else
            expect(
              (await ask(model, "spooler_sql", { sql: `SELECT * FROM ${spool_id}` })).rows,
              one.name,
            ).not.toEqual([]);
          if (one.name.startsWith("short lines")) {
            expect(await model.call("spindl", "spooler_read", { spool_id, line: 1 })).not.toMatch(CUT);
          }
        }
      },
      { args },
    );
  },
  300_000,
);
