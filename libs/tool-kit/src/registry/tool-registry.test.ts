import { expect, test } from "vitest";
import { z } from "zod";
import { defineTool } from "../define/define-tool.js";
import { ToolRegistry } from "./tool-registry.js";

const ping = defineTool({ name: "ping", description: "Ping", execute: () => "pong" });

test("tools come and go, and listeners hear of it", () => {
  const registry = new ToolRegistry("net");
  const heard: string[][] = [];
  const stop = registry.onChange(() => heard.push([...registry.entries("eu").keys()]));
  registry.register(ping);
  expect(registry.remove("other")).toBe(false);
  expect(registry.remove("ping")).toBe(true);
  stop();
  registry.register(ping);
  expect(heard).toEqual([["eu_net_ping"], []]);
});

test("names keep within a lower maximum", () => {
  const registry = new ToolRegistry("network_operations", { maxNameLength: 20 });
  registry.register(ping);
  const [wire = ""] = registry.entries().keys();
  expect(wire).toHaveLength(20);
  expect(registry.names().resolvePlaceholders("@ping")).toBe(wire);
});

test.each([
  [{}, 'A tool named "ping" is already registered.'],
  [{ name: "two words" }, 'Invalid tool "two words": name: must be 1 to 64'],
  [{ name: "" }, "name: must be 1 to 64"],
  [{ name: "a", execute: undefined }, "execute: must be a function"],
  [{ name: "a", input: { limit: z.number() } }, "input: must be a Zod 4 schema"],
  [{ name: "a", input: z.string() }, "input: it must describe an object"],
  [{ name: "a", spoolerTtlSeconds: -1 }, "spoolerTtlSeconds"],
])("registration refuses bad definition %#", (change, message) => {
  const registry = new ToolRegistry("net");
  registry.register(ping);
  expect(() => registry.register({ ...ping, ...change } as typeof ping)).toThrow(message);
});
