import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { Backlog } from "./backlog.js";

const chunks = Array.from({ length: 14 }, (_, index) => Buffer.alloc(1_000_000 + index, index));

async function filled(subfolder: string) {
  const folder = mkdtempSync(join(tmpdir(), "spindl-test-"));
  for (const variable of ["TMPDIR", "TEMP"]) vi.stubEnv(variable, join(folder, subfolder));
  const backlog = new Backlog();
  onTestFinished(() => {
    backlog.close();
    vi.unstubAllEnvs();
    rmSync(folder, { recursive: true });
  });
  for (const chunk of chunks) await backlog.append(chunk);
  return { backlog, folder };
}

test("every chunk comes back, from a file that leaves no trace", async () => {
  const { backlog, folder } = await filled(".");
  for (const [index, chunk] of chunks.entries()) expect(chunk.equals(await backlog.at(index))).toBe(true);
  expect((await backlog.at(11)) === chunks[11], "left in memory").toBe(false);
  expect(readdirSync(folder)).toEqual([]);
});

test("with no usable temporary folder, the stream goes on but cannot be sent again", async () => {
  const { backlog } = await filled("missing");
  expect(backlog.complete).toBe(false);
  expect((await backlog.at(13))[0]).toBe(13);
  await expect(backlog.at(11)).rejects.toThrow("could not be kept");
});
