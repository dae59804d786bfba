import { describe, expect, test } from "vitest";
import { PrefixResolver } from "./prefix-resolver.js";

function resolver(instance?: string) {
  const names = new PrefixResolver(" _SecOps_ ");
  for (const name of ["ping", "list_devices"]) names.registerKnownName(name);
  names.setInstancePrefix(instance);
  return names;
}

describe("prefixes", () => {
  test.each([
    [undefined, "secops_ping"],
    [" _Prod_ ", "prod_secops_ping"],
    ["__", "secops_ping"],
    ["eu west", "eu_west_secops_ping"],
  ])("under the instance prefix %j, ping is %s", (instance, wire) => {
    expect(resolver(instance).prefixedName("ping")).toBe(wire);
    expect(resolver(instance).stripPrefix(wire)).toBe("ping");
  });

  test("names need not be registered", () => {
    expect(resolver().prefixedName("other")).toBe("secops_other");
    expect(resolver().stripPrefix("secops_other")).toBe("other");
  });

  test.each(["secops_ping", "dev_secops_ping", "ping", "prod_secops_"])(
    "%s is no name under prod",
    (wire) => {
      expect(resolver("prod").stripPrefix(wire)).toBeNull();
    },
  );

  test("bad options fail at construction", () => {
    expect(() => new PrefixResolver(" _ ")).toThrow("prefix");
    expect(() => new PrefixResolver("a", { maxLength: 65 })).toThrow("from 16 to 64");
  });
});

describe("placeholders", () => {
  test("become wire names", () => {
    expect(resolver("prod").resolvePlaceholders("Use @ping, (@ping/@ping) or `@list_devices`.")).toBe(
      "Use prod_secops_ping, (prod_secops_ping/prod_secops_ping) or `prod_secops_list_devices`.",
    );
  });

  test.each([
    "ops@ping.example",
    "ops@ping",
    "@ping.example",
    "@ping/core",
    "@pings",
    "@ping_all",
    "@unknown",
  ])("%s stays as it is", (text) => expect(resolver().resolvePlaceholders(text)).toBe(text));

  test("a wrapped server's own tools come first in text about it", () => {
    const names = resolver();
    names.registerKnownName({ name: "ping", prefix: "net", upstream: "net" });
    expect(names.resolvePlaceholders("@ping @list_devices", "net")).toBe("net_ping secops_list_devices");
    expect(names.resolvePlaceholders("@ping")).toBe("secops_ping");
  });
});
