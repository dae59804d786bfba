// Finds what a log's messages have in common, after He, Zhu, Zheng and Lyu, "Drain" (ICWS 2017): mask what
// plainly varies, group the messages by their number of tokens, and sort each group into a tree by its words.
import { groupBy } from "@spindl/contracts";

export const MASK = "<*>";
export const MESSAGE_CHARS = 400; // Bounds work.
const MAX_TOKENS = 24; // Bounds work.
/** Fewer words at one position, such as "hit" and "miss", tell kinds apart: corpus/tables/log-patterns. */
const FEW_WORDS = 3;
/** This many words at one position are masked even where little else is alike: corpus/tables/log-patterns. */
const MANY_WORDS = 10;

/** A UUID, or a word with a digit and what is joined to it: a number, an address, a version, a hash. */
export const NUMBERED = /\b(?:[\da-f]{8}-[\da-f-]{27}|[A-Za-z_]*\d\w*(?:[.:,+~-]\w+)*)/g;
/** A plain word with its punctuation, such as `(done).`, or a short sign such as `->`. */
const WORD = /^[([]?[\p{L}\p{M}][\p{L}\p{M}'-]*[)\].,:;!?]*$|^[^\p{L}\p{N}*]{1,3}$/u;
/** Where a script has no spaces, a token is a whole phrase. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]/u;
/** Words that tell what happened are never masked, however many there are. */
const TELLS_OUTCOME = /^(\w{4,}(ed|ing)|ok|not?|up|down|errors?|fail(ure)?|success(ful)?|timeout)\W*$/i;

/** A name in brackets, as of a thread, which may have spaces. One that is a verdict, such as `[OK]`, is a word. */
export const BRACKETED = /\[(?![A-Z]{2,7}\])[^[\]]{1,80}\]:?(?!\S)/;
const TOKEN = new RegExp(`${BRACKETED.source}|\\S+`, "g");
const NAME = new RegExp(`^${BRACKETED.source}`);

/** The tokens of a message, and its outline: the same with all but the words masked. */
interface Message {
  tokens: string[];
  outline: string[];
}

export interface Leaf {
  pattern: string[];
  /** The places in which the messages have different words. */
  open: number[];
}

/** A fork by the word in one place, or the pattern of all messages that come this far. */
type Node = { place: number; branches: Map<string, Node> } | Leaf;

export const masked = (message: string): string => message.slice(0, MESSAGE_CHARS).replace(NUMBERED, MASK);

function outlineOf(token: string): string {
  if (NAME.test(token) && !TELLS_OUTCOME.test(token.slice(1))) return MASK;
  return WORD.test(token) || UNSPACED.test(token) ? token : `${/^[\w.-]+=/.exec(token)?.[0] ?? ""}${MASK}`;
}

function parse(maskedMessage: string): Message {
  const tokens = maskedMessage.toWellFormed().match(TOKEN) ?? [];
  if (tokens.length > MAX_TOKENS) tokens.splice(MAX_TOKENS, Infinity, "…");
  return { tokens, outline: tokens.map(outlineOf) };
}

/** Where messages of one length differ in kind, or undefined if they differ only in what varies. */
function forkOf(messages: Message[]): number | undefined {
  const places = (messages[0] as Message).outline.map((_, place) => {
    const words = [...new Set(messages.map(({ outline }) => outline[place] as string))];
    return { place, words };
  });
  const fixed = places.filter(({ words }) => words.length === 1 && /\p{L}/u.test(words[0] as string)).length;
  const varying = places
    .filter(({ words }) => words.length > 1)
    .sort((a, b) => a.words.length - b.words.length);
  const isAlike = fixed >= Math.max(2, varying.length);
  const fork = varying.find(
    ({ words }) =>
      fixed === 0 ||
      words.length < (isAlike ? FEW_WORDS : MANY_WORDS) ||
      words.filter((word) => TELLS_OUTCOME.test(word)).length * MANY_WORDS >= words.length,
  );
  return fork?.place;
}

function leafOf(messages: Message[]): Leaf {
  const first = messages[0] as Message;
  const open: number[] = [];
  const pattern = first.tokens.map((token, place) => {
    if (messages.every(({ tokens }) => tokens[place] === token)) return token;
    const shape = first.outline[place] as string;
    if (messages.every(({ outline }) => outline[place] === shape)) return shape;
    open.push(place);
    return MASK;
  });
  return { pattern, open };
}

function treeOf(messages: Message[]): Node {
  const place = forkOf(messages);
  if (place === undefined) return leafOf(messages);
  const groups = groupBy(messages, ({ outline }) => outline[place] as string);
  return { place, branches: new Map([...groups].map(([word, group]) => [word, treeOf(group)])) };
}

/** Gives the leaf for a masked message. One that is unlike all in the sample gets its own outline. */
export function patternTree(sample: Iterable<string>): (maskedMessage: string) => Leaf {
  const byLength = groupBy(Array.from(sample, parse), ({ tokens }) => tokens.length);
  const roots = new Map([...byLength].map(([length, messages]) => [length, treeOf(messages)]));
  return (text) => {
    const { tokens, outline } = parse(text);
    let node = roots.get(tokens.length);
    while (node && "place" in node) node = node.branches.get(outline[node.place] as string);
    const open = node?.open ?? [];
    const fits = (token: string, place: number): boolean =>
      token === tokens[place] || token === outline[place] || open.includes(place);
    return node?.pattern.every(fits) ? node : { pattern: outline, open: [] };
  };
}
