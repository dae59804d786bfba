import { LIMITS } from "@spindl/contracts";
import { expect, test } from "vitest";
import { survivesKills } from "./kills.js";
import { repeated, SMALL_HEAP } from "./oversize.js";
import { failure, serving, storedFiles } from "./support.js";

const timeout = 30 * 60_000;

test("120 SIGKILLs under load lose no acknowledged spool and leave no partial one", { timeout }, async () => {
  console.log(await survivesKills(120));
});

test("a stream past its limit is refused under a 512 MB heap", { timeout }, async () => {
  const service = await serving(SMALL_HEAP);
  const upload = service.client.create({ format: "records" }, repeated(LIMITS.stream_bytes.max + 1));
  expect(await failure(upload)).toMatchObject({ code: "LIMIT_EXCEEDED", limit: "stream_bytes" });
  expect(storedFiles(service)).toEqual([]);
});
