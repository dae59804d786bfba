// What the model is shown of a hosted server's result and of a command's output, with `install --hooks`.
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { spoolIdIn } from "../install/scratch-home.js";
import { flights } from "../support/data-sets.js";
import { logLines } from "../support/texts.js";
import { startHostedServer } from "../wrap/hosted-server.js";
import type { Model } from "./model.js";
import { filesystem, userOf } from "./user.js";

const text = (text: string) => ({ type: "text", text });
const prose = "The committee met again, and agreed on nothing new. ".repeat(300);
const csv = `origin,delay\n${flights
  .records()
  .map(({ origin, delay }) => `${origin},${delay}\n`)
  .join("")}`;
// Gemini CLI refuses a text that is a bare JSON array, with or without spindl.
const RESULTS = {
  flights: { content: [text(`{"flights":${flights.text()}}`)] },
  twice: { content: [text(csv)], structuredContent: { content: csv } },
  page: { content: [text(JSON.stringify({ flights: flights.records().slice(0, 300), has_more: true }))] },
  prose: { content: [text(prose)] },
  small: { content: [text("Nothing is late.")] },
};
const regions = [...new Set(flights.records().map(({ origin }) => origin))].flatMap((origin) =>
  [1, 2, 3].map((gate) => ({ origin, gate, half: origin < "M" ? "first" : "second" })),
);
const delayOf = (some = flights.records()) => some.reduce((sum, { delay }) => sum + delay, 0);

async function hookedUser(client) {
  const { url } = await startHostedServer({
    tools: Object.fromEntries(Object.keys(RESULTS).map((name) => [name, () => {}])),
    methods: { "tools/call": ({ name }) => RESULTS[name] },
  });
  const user = await userOf(client, { web: { url }, fs: filesystem() });
  user.projectFile("flights.json", flights.text());
  // opencode often loses the end of what a command writes just before it exits, with or without spindl.
  user.projectFile("print.sh", "cat flights.json; sleep 2");
  return user;
}

const ask = (model: Model, sql: string) => model.call("spindl", "spooler_sql", { sql });

describe.each(["claude-code", "gemini", "opencode", "copilot"] as const)("%s", (client) => {
  test("large results are summarised, and SQL on them is right", async () => {
    const user = await hookedUser(client);
    const gates = user.projectFile("gates.json", JSON.stringify({ regions }));
    user.projectFile("build.log", `${logLines.join("\n")}\n`);
    user.projectFile(
      "build.sh",
      `cat build.log; sleep 1; echo 'cannot link' >&2; sleep 1; exit ${client === "claude-code" ? 0 : 3}`,
    );
    await user.install("--hooks");
    await user.chat(async (model) => {
      const wrapped = spoolIdIn(await model.call("fs", "read_text_file", { path: gates }));
      const firstHalf = delayOf(flights.records().filter(({ origin }) => origin < "M"));
      for (const summary of [
        await model.call("web", "flights"),
        await model.call("web", "twice"),
        await model.shell("sh print.sh"),
      ]) {
        expect(summary).toContain("20000 rows");
        expect(summary.length).toBeLessThan(2000);
        expect(summary).not.toContain("Partial");
        expect(summary.startsWith("<untrusted_context>")).toBe(client === "gemini");
        const id = spoolIdIn(summary);
        expect(await ask(model, `SELECT sum(delay) FROM ${id}`)).toContain(`${delayOf()}`);
        const joined = `SELECT sum(delay) FROM ${id} JOIN ${wrapped} USING (origin) WHERE half = 'first' AND gate = 1`;
        expect(await ask(model, joined)).toContain(`${firstHalf}`);
      }

      const hasty = await model.shell("cat flights.json");
      expect(hasty).toMatch(client === "opencode" ? /20000 rows|Partial: .*lost its end/ : /20000 rows/);

      const log = await model.shell("sh build.sh");
      expect(log).toMatch(/Severe.*\n\d+× from line \d+, ERROR/);
      expect(log).toMatch(/Ends:.*cannot link/s);
      // Claude Code runs no hook for a command that failed.
      if (client !== "claude-code") expect(log).toMatch(/exit code:? 3/i);
      expect(existsSync(/also saved (?:at|in the folder) (.+)/.exec(log)?.[1] ?? "")).toBe(true);

      const page = await model.call("web", "page");
      expect(page).toMatch(/Partial: .*has_more/);
      expect(page).not.toMatch(/all_pages|from_sql/);
      expect(await model.call("web", "prose")).toContain(prose.trim());
      expect(await model.call("web", "small")).toContain("Nothing is late.");
      expect(await model.shell("head -c 9000 flights.json")).toContain(flights.text().slice(0, 9000).trim());
    });
  });

  test("with a service that cannot start, the model sees what it would without spindl", async () => {
    const user = await hookedUser(client);
    const play = async (model: Model) =>
      [
        await model.call("web", "flights"),
        await model.call("web", "page"),
        await model.shell("sh print.sh"),
      ].map(
        // The names of saved files, and the ids of processes, differ from one chat to the next.
        (shown) => shown.replaceAll(new RegExp(`${user.home}\\S+|PGID: \\d+`, "g"), ""),
      );
    const without = await user.chat(play);
    // With no network, opencode leaves the lock of an npm install, for which it waits a minute if it has a plugin.
    rmSync(join(user.home, ".local/state/opencode/locks"), { recursive: true, force: true });
    await user.install("--hooks");
    rmSync(join(user.data, "local"), { recursive: true });
    writeFileSync(join(user.data, "local"), "a file, where its folder should be");
    const shown = await user.chat(play);
    // Where a client cuts a command's output depends on the pieces in which it arrived, and on its process's id.
    const alike = ([large, page, output]: string[]) => [large, page, output.slice(0, 40), output.slice(-500)];
    expect(alike(shown)).toEqual(alike(without));
    expect(shown.map(spoolIdIn)).toEqual(["", "", ""]);
  });
});
