import { expect, test } from "vitest";
import { z } from "zod";
import { strictSchema } from "./strict-schema.js";

test("defaults are optional, and an integer has only its own bounds", () => {
  expect(strictSchema(z.object({ limit: z.int().min(1).default(50), id: z.int() }))).toEqual({
    type: "object",
    properties: { limit: { type: "integer", minimum: 1, default: 50 }, id: { type: "integer" } },
    required: ["id"],
  });
});

test("shared and recursive types are written in place", () => {
  const point = z.object({ x: z.number() }).meta({ id: "a/point" });
  const tree = z.object({
    point,
    get children() {
      return z.array(tree);
    },
  });
  const schema = strictSchema(z.object({ tree }));
  expect(JSON.stringify(schema)).not.toMatch(/\$ref|\$defs|\$schema/);
  expect(schema).toMatchObject({
    properties: {
      tree: {
        properties: {
          point: { properties: { x: { type: "number" } } },
          children: { items: { type: "object" } },
        },
      },
    },
  });
});

test("every array has items, and no type is a list", () => {
  const input = z.object({
    pair: z.tuple([z.string(), z.number()]),
    any: z.array(z.unknown()),
    maybe: z.string().nullable(),
  });
  expect(strictSchema(input).properties).toMatchObject({
    pair: { items: { anyOf: [{ type: "string" }, { type: "number" }] } },
    any: { items: {} },
    maybe: { anyOf: [{ type: "string" }, { type: "null" }] },
  });
});

test("a union of objects becomes one object", () => {
  const input = z.discriminatedUnion("by", [
    z.object({ by: z.literal("id"), id: z.number() }),
    z.object({ by: z.literal("name"), name: z.string() }),
  ]);
  expect(strictSchema(input)).toEqual({
    type: "object",
    properties: {
      by: {
        anyOf: [
          { type: "string", const: "id" },
          { type: "string", const: "name" },
        ],
      },
      id: { type: "number" },
      name: { type: "string" },
    },
    required: ["by"],
  });
});

test("properties and defaults that are named like keywords are left alone", () => {
  const input = z.object({
    $ref: z.string(),
    id: z.record(z.string(), z.string()).default({ $schema: "x" }),
  });
  expect(strictSchema(input).properties).toMatchObject({
    $ref: { type: "string" },
    id: { default: { $schema: "x" } },
  });
});
