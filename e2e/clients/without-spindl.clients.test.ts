// What the other tests take for granted of each client.
import { expect, test } from "vitest";
import { startAdapter } from "../support/adapter.js";
import { built } from "../support/files.js";
import { ALL_CLIENTS } from "./real-clients.js";
import { filesystem, userOf } from "./user.js";

test.each(ALL_CLIENTS)(
  "%s shows the model what a stdio server, an HTTP server and a command gave",
  async (client) => {
    const { url } = await startAdapter(["run", built("examples/secops.js")]);
    const user = await userOf(client, { fs: filesystem(), web: { url } });
    const path = user.projectFile("note.txt", "a short note");
    await user.chat(async (model) => {
      expect(await model.shell("rev note.txt")).toContain("eton trohs a");
      expect(await model.call("fs", "read_text_file", { path })).toContain("a short note");
      expect(await model.call("web", "secops_list_tools")).toContain("secops_list_devices");
      if (client === "codex" || client === "gemini") return;
      await model.subagent(async (subagent) => {
        expect(await subagent.call("fs", "read_text_file", { path })).toContain("a short note");
      });
    });
  },
);
