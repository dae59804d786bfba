import { isJsonObject, parseIfContainer } from "@spindl/contracts";
import { cutText } from "../fit/shorten.js";
import { MASK, maskRandom, maskSecrets, namesSecret, spacedWords } from "./secrets.js";

const LABEL_CHARS = 200;
const MIN_ARGUMENT_CHARS = 30;
/** These bound the work for arguments of any size. */
const READ_CHARS = 1000;
const MEMBERS_BY_DEPTH = [12, 12, 4, 3];

/** Names such as `id` or `commit`, whose random-looking values are kept: they tell one call from the next. */
const IDENTIFIER = /\b(ids?|uuid|gid|sha|commit|ref|hash)$/;
/** The member that holds the secret in `{ name: "DB_PASSWORD", value }` or `{ selector: "#password", text }`. */
const PAYLOAD = /^(values?|text|content|data)$/i;
/** A bare `key` is a secret unless it reads as a file's, a cache's or a ticket's: `a/b.txt`, `user:7`, `OPS-12`. */
const isSecretKey = (name: string, value: unknown): boolean =>
  /^key$/i.test(name) && typeof value === "string" && !/[/:.]|^[A-Z]+-\d+$/.test(value);

function showText(text: string, key: string): string {
  const masked = maskSecrets(cutText(text, READ_CHARS));
  const shown = IDENTIFIER.test(spacedWords(key)) ? masked : maskRandom(masked);
  const line = shown.replace(/[\s\p{Cc}\p{Bidi_Control}]+/gu, " ").trim();
  // A secret that the cut falls into is not recognised, so what lies near the cut is not shown.
  return text.length > READ_CHARS
    ? `${cutText(line, Math.min(LABEL_CHARS, Math.ceil(line.length / 2)))}…`
    : line;
}

const isSecretsName = (value: unknown): boolean =>
  typeof value === "string" && value.length < 100 && namesSecret(value);

function showList(list: unknown[], key: string, depth: number): string {
  const shown = list.slice(0, MEMBERS_BY_DEPTH[depth]).map((element, index) => {
    // A command's `["--password", …]`, or a header's `["Authorization", …]`.
    const before = list[index - 1];
    const isNamed = isSecretsName(before) && /^[\w-]+$/.test(String(before));
    return isNamed ? MASK : shorten(show(element, key, depth + 1), LABEL_CHARS);
  });
  // Masked once more as a whole, as the elements may be the words of one command.
  return `[${maskSecrets(shown.join(" "))}${list.length > shown.length ? " …" : ""}]`;
}

function showMembers(object: Record<string, unknown>, depth: number, aboutSecret = false): string[] {
  const members = Object.entries(object).filter(([, value]) => (value ?? "") !== "");
  const holdsSecret = aboutSecret || members.some(([, value]) => isSecretsName(value));
  const program = typeof object.command === "string" ? object.command : undefined;
  return members.slice(0, MEMBERS_BY_DEPTH[depth]).map(([key, value]) => {
    const name = cutText(key, READ_CHARS);
    const isSecret =
      typeof value !== "boolean" &&
      (namesSecret(name) || isSecretKey(name, value) || (holdsSecret && PAYLOAD.test(name)));
    // What a short flag such as `-p` means depends on the program, so its arguments are read with it.
    const whole = program && key === "args" && Array.isArray(value) ? [program, ...value] : value;
    return `${showText(name, "")}=${isSecret ? MASK : show(whole, name, depth + 1)}`;
  });
}

function show(given: unknown, key: string, depth: number): string {
  const value = typeof given === "string" && given.length <= READ_CHARS ? parseIfContainer(given) : given;
  if (!Array.isArray(value) && !isJsonObject(value)) return showText(String(value), key);
  if (depth >= MEMBERS_BY_DEPTH.length) return "…";
  return Array.isArray(value) ? showList(value, key, depth) : `{${showMembers(value, depth).join(" ")}}`;
}

/** Keeps both ends, as a path or an address differs from the next one at its end. */
function shorten(text: string, chars: number): string {
  if (text.length <= chars) return text;
  const head = cutText(text, Math.floor(chars / 2));
  const tail = text.slice(head.length + 1 - chars).replace(/^\p{Surrogate}/u, "");
  return `${head}…${tail}`;
}

/**
 * A short form of a call's arguments, with anything that looks like a secret masked.
 *
 * @example labelOf("query", { url: "postgres://ann:pw@db/shop", limit: 5 }) // "url=postgres://***@db/shop limit=5"
 */
export function labelOf(toolName: string, args: Record<string, unknown>): string | undefined {
  const parts = showMembers(args, 0, namesSecret(toolName));
  const within = (chars: number): string => parts.map((part) => shorten(part, chars)).join(" ");
  // The longest arguments give way first.
  let chars = LABEL_CHARS;
  while (chars > MIN_ARGUMENT_CHARS && within(chars).length > LABEL_CHARS) chars -= 5;
  return shorten(within(chars), LABEL_CHARS).toWellFormed() || undefined;
}
