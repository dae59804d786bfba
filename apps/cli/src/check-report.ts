// The lines of `--check` that `spindl doctor` reads. The two may be of different releases, so keep their form.

/** What tool definitions and instructions cost a model. */
export interface Tokens {
  without: number;
  with: number;
}

export const tokensLine = (tokens: Tokens): string =>
  `definitions and instructions: about ${tokens.without} tokens without spindl, ${tokens.with} with it`;

export function readReport(report: string): { faults: string[]; tokens?: Tokens } {
  const [, without, withSpindl] = /about (\d+) tokens without spindl, (\d+) with it/.exec(report) ?? [];
  return {
    faults: Array.from(report.matchAll(/^.*?: failed: (.*)/gm), ([, fault = ""]) => fault),
    tokens: without === undefined ? undefined : { without: Number(without), with: Number(withSpindl) },
  };
}
