// Holds the results of the releases' tests against the list of expected differences.
const KINDS = ["corrected", "addition", "between releases"];

export const fileOf = (name) => name.split(" > ")[0];

/** One `{ release, name }` for each test that must fail. Throws for an entry that lacks something. */
export function expectedFailures({ releases: known, differences }) {
  return differences.flatMap((entry) => {
    const { kind, reason, releases, tests } = entry;
    const areKnown = releases?.length > 0 && releases.every((release) => known.includes(release));
    if (!(KINDS.includes(kind) && reason && areKnown && tests?.length > 0)) {
      const needs = `a kind (${KINDS.join(", ")}), a reason, releases (${known.join(", ")}) and tests`;
      throw new Error(`A difference needs ${needs}: ${JSON.stringify(entry)}`);
    }
    return releases.flatMap((release) => tests.map((name) => ({ release, name })));
  });
}

/** A result is `{ release, name, error? }`. `faults` has one text for each thing that fails the run. */
export function verdictOf(results, expected, releases) {
  const keyOf = ({ release, name }) => `${release} ${name}`;
  const listed = new Set(expected.map(keyOf));
  const failed = results.filter(({ error }) => error !== undefined);
  const [ran, differing] = [results, failed].map((list) => new Set(list.map(keyOf)));
  const unlisted = failed.filter((result) => !listed.has(keyOf(result)));
  const stale = [...listed].filter((key) => !differing.has(key));
  const idle = releases.filter((release) => !results.some((result) => result.release === release));
  return {
    passed: results.length - failed.length,
    differences: failed.length - unlisted.length,
    faults: [
      ...unlisted.map((result) => `${keyOf(result)}\n${result.error}`),
      ...stale.map(
        (key) => `${key}\nIt is listed as a difference, but ${ran.has(key) ? "passes" : "did not run"}.`,
      ),
      ...idle.map((release) => `${release}\nNo test ran.`),
    ],
  };
}
