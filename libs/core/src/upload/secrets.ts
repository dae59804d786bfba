// Recognises secrets by their name, their place in a text and their form. In doubt, it masks.

export const MASK = "***";

/** These name a secret wherever they stand in a name, as in `PGPASSWORD`. */
const SECRET_PARTS =
  /passw|passphrase|passcode|secret|token(?!s|iz)|credential|authoriz|authoris|cookie|signature|mnemonic|(api|access|private)key|sess(ion)?id/;
/** These do so only as whole words: `author` and `shipping` are harmless. */
const SECRET_WORDS =
  /\b(pass|pwd|pw|auth|creds?|bearer|jwt|pat|sig|session|sid|t?otp|pin|cv[cv]|ssn|(access|refresh|api) tokens|(mfa|verification|recovery) codes?|card number|seed phrase)\b/;
const SOME_KEY = /(\w+) keys?$/;
/** Words that make a `key` harmless, as in `issue_key` or `sort_key`. */
const PLAIN_KEYS = /^(issue|project|space|epic|parent|object|cache|row|sort|primary|foreign|partition)$/;

/** `apiKey`, `X-API-Key` and `API_KEY` all give `api key`. */
export function spacedWords(name: string): string {
  return name
    .replace(/([a-z])([A-Z\d])/g, "$1 $2")
    .replace(/[^a-z\d]+/gi, " ")
    .trim()
    .toLowerCase();
}

export function namesSecret(name: string): boolean {
  const words = spacedWords(name);
  const kindOfKey = SOME_KEY.exec(words)?.[1];
  if (kindOfKey !== undefined && !PLAIN_KEYS.test(kindOfKey)) return true;
  return SECRET_PARTS.test(words.replace(/ (?=key|id)/g, "")) || SECRET_WORDS.test(words);
}

/** A quoted value may have lost its closing quote to a cut. */
const QUOTED = String.raw`\\"[^"]*"?|"(?:\\.|[^"\\])*"?|'(?:''|\\.|[^'\\])*'?`;
const WORD = String.raw`(?:${QUOTED}|\S+)`;

/** Each pattern's first group stays, and the rest of its match is masked. */
const SECRET_PLACES = [
  /()-----BEGIN [A-Z ]*PRIVATE KEY.*/gs,
  // The user and password of a URL, where the password may hold a slash or an at sign.
  /(:\/\/)(?:[^\s/:@]*:(?!\d+\/)\S{0,200}|[^\s/]+)(?=@)/g,
  // The same with no scheme, as in Go's connection strings, but not a mail search such as `from:ann@example.com`.
  /((?<![\w.-])(?!(?:from|to|b?cc|mailto|email):)[\w.-]+:)(?!\d*\/)\S{1,200}(?=@)/gi,
  /(\b(?:Bearer|bearer|Basic) +)[\w.~+/=-]{6,}/g,
  /(\bsqlplus +[^\s/]+\/)[^\s@]+/g,
  /(\b(?:echo|printf) +)[^|]{1,200}(?= \|.{0,100}(?:-stdin|sudo -S|--with-token))/g,
  /([?&#](?:key|code)=)[^\s&]+/gi,
  new RegExp(
    String.raw`(\b(?:identified (?:with \w+ )?by|(?:password|passphrase|secret|token) is) +)${WORD}`,
    "gi",
  ),
  new RegExp(String.raw`(\b(?:password|secret|token) +)(?:${QUOTED})`, "gi"),
  new RegExp(String.raw`((?<!\S)(?:-u|-U|--user|--proxy-user)[ =]*)(?=\S*:)${WORD}`, "g"),
  new RegExp(
    String.raw`(\b(?:mysql\w*|mariadb|mongo\w*|sshpass|sqlcmd|login)\b.*? -p *|\bredis-cli\b.*? -a +|\bcurl\b.*? -b +)${WORD}`,
    "gi",
  ),
  /()\b(?:[spr]k[-_](?:live|test|proj|ant)|sk-|gh[pousr]_|github_pat_|gl(?:pat|rt|dt)-|xox[a-z]-|xapp-|npm_|hf_|ya29\.|SG\.|AIza|A[KS]IA|eyJ)[\w.-]{8,}/g,
  /()\b[3-6]\d{3}(?:[ -]?\d){11,12}\b/g,
];

/** A name, and what leads to its value: `--name `, `long_name `, `name=`, `"name": ` or `<name>`. */
const NAME =
  /(?<![\w.-])(?:(--?[\w.-]+|[a-z.]*_[\w.]+) +(?![-=:])|([\w.-]+)(?:\\?["'])?\]? *(=>?|:=?|%3D|>) *)/gi;
/** A header's value has spaces, and so may that of a connection string, which a semicolon ends. */
const VALUE_AFTER_COLON = new RegExp(String.raw`${QUOTED}|[^\n"']+`, "y");
/** A value after `=`: quoted, in braces, up to a `;`, or up to a space or a query's next `&name=`. */
const VALUE = new RegExp(String.raw`${QUOTED}|\{[^}]*\}|[^\n;=]+(?=;)|(?:(?!&[\w.-]+=)\S)+`, "y");

function maskNamedValues(text: string): string {
  let masked = "";
  let from = 0;
  for (const { 0: lead, 1: flag, 2: name, 3: separator, index } of text.matchAll(NAME)) {
    if (index < from || !namesSecret(flag ?? name ?? "")) continue;
    const value = separator === ":" ? VALUE_AFTER_COLON : VALUE;
    value.lastIndex = index + lead.length;
    if (!value.test(text)) continue;
    masked += text.slice(from, index + lead.length) + MASK;
    from = value.lastIndex;
  }
  return masked + text.slice(from);
}

/** Masks what its place or a well-known prefix shows to be a secret. */
export function maskSecrets(text: string): string {
  return maskNamedValues(SECRET_PLACES.reduce((rest, place) => rest.replace(place, `$1${MASK}`), text));
}

/** Random text changes between digits, small letters and capitals far more often than words and dates do. */
function looksRandom(run: string): boolean {
  const changes = run.match(/\d(?=[A-Za-z])|[A-Za-z](?=\d)|[a-z](?=[A-Z])|[A-Z](?=[A-Z][a-z])/g)?.length ?? 0;
  return (changes >= 4 && changes >= run.length / 6) || /[\da-f]{32}/i.test(run);
}

/** Masks long random strings: first those within one part of a path, then those with slashes, as base64 has. */
export function maskRandom(text: string): string {
  const mask = (run: string): string => (looksRandom(run) ? MASK : run);
  return text.replace(/[\w+-]{16,}/g, mask).replace(/[A-Za-z\d+/]{32,}/g, mask);
}
