// The notes on UNION, INTERSECT, EXCEPT and DISTINCT, which compare whole rows, each value as it is.
import { ROW_COLUMN } from "@spindl/contracts";
import type { Core, Query } from "../syntax/tree.js";
import type { Findings } from "./findings.js";
import { type Field, isNamed } from "./scope.js";
import { isNumber, isOf } from "./typed.js";

const hasStar = (core: Query["parts"][number]["core"]): core is Core =>
  "items" in core && core.items.some((item) => "star" in item);

/** `answers` has the columns of each part. */
export function noteComparedRows({ parts }: Query, answers: Field[][], { notes }: Findings): void {
  const operators = parts.map(({ operator }) => operator.toUpperCase());
  const comparing = operators.find((operator) => operator && operator !== "UNION ALL");
  for (const [index, { core }] of parts.entries()) {
    if (!hasStar(core) || !(comparing || core.isDistinct) || !answers[index]?.some(isNamed(ROW_COLUMN)))
      continue;
    notes.add(
      `* includes ${ROW_COLUMN}, the record's position, so ${comparing ?? "DISTINCT"} takes equal records for different ones. Write * EXCLUDE (${ROW_COLUMN}).`,
    );
  }
  if (!comparing) return;
  const earlier = operators
    .slice(1, Math.max(0, operators.lastIndexOf("INTERSECT")))
    .find((one) => one !== "INTERSECT");
  if (earlier)
    notes.add(`${earlier} was computed before the INTERSECT that follows it. Parentheses set the order.`);
  for (const [place, { name }] of (answers[0] ?? []).entries()) {
    const all = answers.flatMap((fields) => fields[place] ?? []);
    if (new Set(all.flatMap(({ kind, form }) => (kind === "time" ? [form] : []))).size > 1)
      notes.add(
        `${comparing} compares ${name} as text, and its times are spelled in different ways. Put each in datetime().`,
      );
    const mayBeDigits = ({ literal = "0" }: Field): boolean => /^-?\d/.test(literal);
    if (all.some(isNumber) && all.some((field) => isOf(field, "text", "digits") && mayBeDigits(field)))
      notes.add(
        `${name} is a number in one part and text in another, which ${comparing} never takes for equal. Cast one.`,
      );
  }
}
