const [K1, B] = [1.2, 0.75];

const wordsIn = (text: string): string[] =>
  text
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .toLowerCase()
    .match(/[a-z0-9]+/g) ?? [];

/** Okapi BM25 with its usual constants, over each tool's name, description, and parameters' names and descriptions. */
export function plainBm25(tools): (query: string) => string[] {
  const documents = tools.map(({ name, description, inputSchema }) => {
    const parameters = Object.entries(inputSchema.properties ?? {}).map(([key, one]) => [
      key,
      one.description,
    ]);
    return { name, words: wordsIn([name, description, ...parameters.flat()].join(" ")) };
  });
  const meanLength = documents.reduce((sum, { words }) => sum + words.length, 0) / documents.length;
  return (query) => {
    const scored = documents.map(({ name }) => ({ name, score: 0 }));
    for (const asked of new Set(wordsIn(query))) {
      const counts = documents.map(({ words }) => words.filter((word) => word === asked).length);
      const holders = counts.filter(Boolean).length;
      const rarity = Math.log(1 + (documents.length - holders + 0.5) / (holders + 0.5));
      for (const [index, count] of counts.entries()) {
        const length = 1 - B + (B * documents[index].words.length) / meanLength;
        scored[index].score += (rarity * count * (K1 + 1)) / (count + K1 * length);
      }
    }
    return scored.sort((a, b) => b.score - a.score).map(({ name }) => name);
  };
}
