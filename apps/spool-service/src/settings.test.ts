import { readFileSync } from "node:fs";
import { LIMITS, readSettings } from "@spindl/contracts";
import { expect, test } from "vitest";
import { SERVICE_SETTINGS } from "./settings.js";

const page = (name: string) =>
  readFileSync(new URL(`../../../docs/reference/${name}.md`, import.meta.url), "utf8");

test.each(Object.entries(LIMITS))("docs/reference/security.md gives the limit %s", (name, { max }) => {
  const amount = name.endsWith("_bytes")
    ? `${(max / 2 ** 20).toLocaleString("en")} MiB`
    : max.toLocaleString("en");
  expect(page("security")).toContain(`| \`${name}\` | ${amount} |`);
});

test("lists are read as people write them", () => {
  const env = {
    SPOOLER_ALLOWED_ORIGINS: "https://App.example:443/, http://localhost:5173,",
    SPOOLER_ALLOWED_HOSTS: "Spool:7700",
  };
  expect(readSettings(SERVICE_SETTINGS, env)).toMatchObject({
    allowedOrigins: ["https://app.example", "http://localhost:5173"],
    allowedHosts: ["spool"],
  });
});

test.each([
  ["SPOOLER_ALLOWED_ORIGINS", "app.example"],
  ["SPOOLER_ALLOWED_ORIGINS", "https://*.example"],
  ["SPOOLER_ALLOWED_HOSTS", "http://spool"],
  ["SPOOLER_QUOTA_BYTES", "10GB"],
  ["SPOOLER_DATABASE_URL", "mysql://db"],
])("%s=%s is refused by name", (variable, value) => {
  expect(() => readSettings(SERVICE_SETTINGS, { [variable]: value })).toThrow(`${variable} must`);
});
