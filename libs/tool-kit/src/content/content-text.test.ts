import { parseJson } from "@spindl/contracts";
import { expect, test } from "vitest";
import { contentText } from "./content-text.js";

const blocks = (...texts: string[]) => texts.map((text) => ({ type: "text", text }));
const json = '[{"id": 9007199254740993, "city": "\\u00c9vora"}, {"id": 2.0}]';
const parsed = JSON.parse(json);

test.each([
  ["the text as a member", [json], { content: json }],
  ["its value as a member", [json], { entities: parsed }],
  ["its value with every digit", [json], { entities: parseJson(json) }],
  ["its value, in another order", ['{"a": 1, "b": 2}'], { b: 2, a: 1 }],
  ["a value that is longer written out", ["[1e20]"], { result: [1e20] }],
  ["one record of each block", ['{"a":1}', '{"a":2}'], { result: [{ a: 1 }, { a: 2 }] }],
  ["one string of each block", ["a", "b"], { result: ["a", "b"] }],
  ["the blocks themselves", ["a"], { content: blocks("a") }],
  ["the JSON within prose", ['Found:\n{"a":1,"b":2}'], { a: 1, b: 2 }],
])("structuredContent that is %s is a copy", (_kind, texts, structured) => {
  expect(contentText(blocks(...texts), structured)).toEqual({ text: texts.join("\n"), isCopy: true });
});

test.each([
  ["alone", [], { a: 2n ** 64n }, '{"a":18446744073709551616}'],
  ["beside prose", ["Found 1."], { a: 1 }, 'Found 1.\n{"a":1}'],
  ["with the text and more", ["a,b"], { path: "x", content: "a,b" }, '{"path":"x","content":"a,b"}'],
  ["with the text's value and more", [json], { items: parsed, next: "c" }, `{"items":${json},"next":"c"}`],
])("structuredContent %s is kept", (_kind, texts, structured, text) => {
  expect(contentText(blocks(...texts), structured)).toEqual({ text, isCopy: false });
});
