import { expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { startReplies } from "../support/replies.js";

async function listAfterCalls(settings: object, search?: string) {
  const replies = await startReplies(settings);
  onTestFinished(replies.close);
  const rows = Array.from({ length: 50 }, (_, id) => ({ id }));
  const tool = replies.offer(rows, {
    spoolerAutoDetect: true,
    input: z.object({ path: z.string(), token: z.string() }),
  });
  for (const path of ["Orders.csv", "users.csv"]) await replies.call(tool, { path, token: "hunter" });
  return (await replies.call("spooler_list", { search })).data;
}

test("spooler_list shows and searches each call's arguments, less its secrets", async () => {
  expect(await listAfterCalls({}, "orders")).toMatchObject({
    total_spools: 1,
    spools: [{ label: "path=Orders.csv token=***" }],
  });
});

test("labels can be turned off", async () => {
  const { spools } = await listAfterCalls({ labels: false });
  expect(spools.map(({ label }) => label)).toEqual([undefined, undefined]);
});
