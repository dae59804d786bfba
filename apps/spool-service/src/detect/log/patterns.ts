// Gives each message its pattern. A large log has millions, so the common ones take a short cut.
import { BRACKETED, type Leaf, MASK, MESSAGE_CHARS, masked, NUMBERED, patternTree } from "./pattern-tree.js";

const MAX_REMEMBERED = 2000;
const MAX_SHORT_CUTS = 48;
/** A pattern that the sample has less often is not worth a regular expression. */
const SHORT_CUT_COUNT = 50;

/** Matches only messages that the tree would lead to this leaf. */
function expressionOf({ pattern, open }: Leaf): RegExp {
  const tokens = pattern.map((token, place) => {
    if (open.includes(place)) return `(?:${BRACKETED.source}|(?!${BRACKETED.source})\\S+)`;
    if (token === MASK)
      return `(?:(?=\\S*\\d)${BRACKETED.source}|(?![\\w.-]+=|${BRACKETED.source})[^\\s\\d]*\\d\\S*)`;
    const literals = token.split(MASK).map((literal) => literal.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&"));
    // Without the look-ahead, a run such as 1.2.3.4 could be split between several masks.
    return literals.join(`${NUMBERED.source}(?![.:,+~-]?\\w)`);
  });
  return new RegExp(`^\\s*${tokens.join("\\s+")}\\s*$`);
}

/** Learns from a sample of messages of one kind, such as a level. `written` makes a pattern's final text. */
export function learnPatterns(
  sample: string[],
  written: (pattern: string) => string,
): (message: string) => string {
  const counts = new Map<string, number>();
  for (const mask of sample.map(masked)) counts.set(mask, (counts.get(mask) ?? 0) + 1);
  const leafOf = patternTree(counts.keys());
  const textOf = ({ pattern }: Leaf): string => written(pattern.join(" "));

  const leaves = new Map<Leaf, number>();
  for (const [mask, count] of counts) {
    const leaf = leafOf(mask);
    leaves.set(leaf, (leaves.get(leaf) ?? 0) + count);
  }
  const shortCuts = [...leaves]
    .filter(([, count]) => count >= SHORT_CUT_COUNT)
    .sort((a, b) => b[1] - a[1])
    .slice(0, MAX_SHORT_CUTS)
    .map(([leaf]) => ({ expression: expressionOf(leaf), text: textOf(leaf) }));

  const remembered = new Map<string, string>();
  return (message) => {
    if (message.length <= MESSAGE_CHARS) {
      for (const { expression, text } of shortCuts) if (expression.test(message)) return text;
    }
    const mask = masked(message);
    let text = remembered.get(mask);
    if (text === undefined) {
      text = textOf(leafOf(mask));
      if (remembered.size >= MAX_REMEMBERED) remembered.clear();
      remembered.set(mask, text);
    }
    return text;
  };
}
