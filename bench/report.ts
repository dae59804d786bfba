export const figure = (value: number) =>
  (value < 100 ? Number(value.toPrecision(3)) : Math.round(value)).toLocaleString("en-US");

export const printRow = (...cells: unknown[]) => console.log(`| ${cells.join(" | ")} |`);

export function printHeader(names = ["Measure", "spindl", "Reference", "Ratio", "Limit"]) {
  printRow(...names);
  console.log(`|${"---|".repeat(names.length)}`);
}

/** One row: our figure, the reference's, and the ratio that must not be passed, if there is one. */
export function report(
  measure: string,
  ours: number,
  [name, theirs]: [string, number],
  limit?: number,
  unit = "ms",
) {
  const ratio = ours / theirs;
  const verdict = limit === undefined ? "" : `${limit}×${ratio > limit ? " **missed**" : ""}`;
  printRow(
    measure,
    `${figure(ours)} ${unit}`,
    `${name}: ${figure(theirs)} ${unit}`,
    `${ratio.toFixed(2)}×`,
    verdict,
  );
}
