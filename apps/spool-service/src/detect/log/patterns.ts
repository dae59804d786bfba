// Finds what a log's messages have in common, after He, Zhu, Zheng and Lyu, "Drain" (ICWS 2017): mask what
// plainly varies, group the messages by their number of tokens, and sort each group into a tree by its words.

const MASK = "<*>";
const MESSAGE_CHARS = 400;
const MAX_TOKENS = 24;
const MAX_REMEMBERED = 20_000;
/** With fewer different words in one place, as "opened" and "closed", the messages are of different kinds. */
const FEW_WORDS = 3;
/** With so many, the place varies even where little else is alike. */
const MANY_WORDS = 10;

/** A UUID, or a word with a digit and what is joined to it: a number, an address, a version, a hash. */
const NUMBERED = /\b(?:[\da-f]{8}-[\da-f-]{27}|[A-Za-z_]*\d\w*(?:[.:,+~-]\w+)*)/g;
const WORD = /^[([]?[\p{L}\p{M}][\p{L}\p{M}'-]*[)\].,:;!?]*$|^[^\p{L}\p{N}*]{1,3}$/u;
/** Words that tell what happened are never masked, however many there are. */
const TELLS_OUTCOME = /^(\w{4,}(ed|ing)|ok|not?|up|down|errors?|fail(ure)?|success(ful)?|timeout)\W*$/i;

/** The tokens of a message, and its outline: the same with all but the words masked. */
interface Message {
  tokens: string[];
  outline: string[];
}

/** A fork by the word in one place, or the pattern of all messages that come this far. */
type Node = { place: number; branches: Map<string, Node> } | { pattern: string[] };

const masked = (message: string): string => message.slice(0, MESSAGE_CHARS).replace(NUMBERED, MASK);

function outlineOf(token: string): string {
  return WORD.test(token) ? token : `${/^[\w.-]+=/.exec(token)?.[0] ?? ""}${MASK}`;
}

function parse(maskedMessage: string): Message {
  const tokens = maskedMessage.toWellFormed().match(/\S+/g) ?? [];
  if (tokens.length > MAX_TOKENS) tokens.splice(MAX_TOKENS, Infinity, "…");
  return { tokens, outline: tokens.map(outlineOf) };
}

function addTo<Key, Item>(groups: Map<Key, Item[]>, key: Key, item: Item): void {
  const group = groups.get(key);
  if (group) group.push(item);
  else groups.set(key, [item]);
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

function commonToken(messages: Message[], place: number): string {
  const first = messages[0] as Message;
  const isSame = (part: keyof Message): boolean =>
    messages.every((other) => other[part][place] === first[part][place]);
  if (isSame("tokens")) return first.tokens[place] as string;
  return isSame("outline") ? (first.outline[place] as string) : MASK;
}

function treeOf(messages: Message[]): Node {
  const place = forkOf(messages);
  if (place === undefined)
    return { pattern: (messages[0] as Message).tokens.map((_, at) => commonToken(messages, at)) };
  const groups = new Map<string, Message[]>();
  for (const message of messages) addTo(groups, message.outline[place] as string, message);
  return { place, branches: new Map([...groups].map(([word, group]) => [word, treeOf(group)])) };
}

/** A message that is unlike all in the sample has its outline for a pattern. */
function patternIn(root: Node | undefined, { tokens, outline }: Message): string[] {
  let node = root;
  while (node && "place" in node) node = node.branches.get(outline[node.place] as string);
  const fits = (token: string, at: number): boolean =>
    token === MASK || token === tokens[at] || token === outline[at];
  return node?.pattern.every(fits) ? node.pattern : outline;
}

/** Messages of different kinds, such as levels, never share a pattern. */
export type PatternOf = (kind: string, message: string) => string;

export function learnPatterns(sample: [kind: string, message: string][]): PatternOf {
  const groups = new Map<string, Message[]>();
  const seen = new Set<string>();
  for (const [kind, text] of sample) {
    const mask = masked(text);
    if (seen.has(`${kind}\n${mask}`)) continue;
    seen.add(`${kind}\n${mask}`);
    const message = parse(mask);
    addTo(groups, `${message.tokens.length} ${kind}`, message);
  }
  const trees = new Map([...groups].map(([key, messages]) => [key, treeOf(messages)]));

  const remembered = new Map<string, string>();
  return (kind, text) => {
    const mask = masked(text);
    const key = `${kind}\n${mask}`;
    let pattern = remembered.get(key);
    if (pattern === undefined) {
      const message = parse(mask);
      pattern = patternIn(trees.get(`${message.tokens.length} ${kind}`), message).join(" ");
      if (remembered.size >= MAX_REMEMBERED) remembered.clear();
      remembered.set(key, pattern);
    }
    return pattern;
  };
}
