import { stemmer } from "stemmer";

/** Scripts that put no space between words, and Korean, which joins particles to them. */
const UNSPACED = ["Han", "Hiragana", "Katakana", "Hangul", "Thai", "Lao", "Khmer", "Myanmar"]
  .map((script) => `\\p{Script=${script}}`)
  .join("");
const WORDS = new RegExp(`([${UNSPACED}ー]+)|(?:(?![${UNSPACED}])[\\p{L}\\p{M}\\p{N}])+`, "gu");
/** Where to split `listIssues` and `HTTPServer`. */
const CAMEL_HUMP = /(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})/g;
const REMEMBERED_STEMS = 20_000;
/** The accents of Latin, Greek and Cyrillic, and the vowel marks of Hebrew and Arabic, which writers often omit. */
const OPTIONAL_MARKS = /[\u0300-\u036f]|[\u05b0-\u05bc]|[\u064b-\u0655]/g;

const FILLERS = new Set(
  `a about an and any are as at be been but by can could did do does for from had has have her his how i if in
  into is it its of on or our please s should so some t that the their them there these they this those to us
  was we were what when where whether which while who why will with would you your`.split(/\s+/),
);

/** With no word boundaries to go by, each pair of neighbours is a term, and so is each ideograph. */
function pairsOf(run: string): string[] {
  const chars = [...run];
  const pairs = chars.slice(1).map((char, at) => chars[at] + char);
  return [...pairs, ...chars.filter((char) => chars.length === 1 || /\p{Script=Han}/u.test(char))];
}

const stems = new Map<string, string>();

/** Empty for a word that tells nothing. */
function stemOf(word: string): string {
  let stem = stems.get(word);
  if (stem === undefined) {
    const plain = word.toLowerCase().normalize("NFD").replace(OPTIONAL_MARKS, "");
    stem = FILLERS.has(plain) ? "" : stemmer(plain);
    if (stems.size >= REMEMBERED_STEMS) stems.clear();
    stems.set(word, stem);
  }
  return stem;
}

function termsOf(text: string): string[] {
  const isAscii = Buffer.byteLength(text) === text.length;
  // Unicode's classes are many times slower to match, and most definitions have no need of them.
  if (isAscii) return (text.match(/[a-z\d]+/gi) ?? []).map(stemOf).filter(Boolean);
  return [...text.normalize("NFKC").matchAll(WORDS)]
    .flatMap(([word, unspaced]) => (unspaced ? pairsOf(unspaced) : stemOf(word)))
    .filter(Boolean);
}

/** The stems of a name's words: `ListOpenIssues` and `list_open_issues` have the same. */
export function nameTerms(name: string): string[] {
  return termsOf(name.replace(CAMEL_HUMP, " "));
}

/** The stems of a text's words. `createIssue` is two words, but a proper name such as `GitHub` is one. */
export function textTerms(text: string): string[] {
  return termsOf(text.replace(/\b[a-z]+[A-Z]\w*/g, (word) => word.replace(CAMEL_HUMP, " ")));
}
