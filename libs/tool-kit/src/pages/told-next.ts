// Where a reply tells the value that asks for the next page.
import { type Field, isJsonObject, type JsonValue } from "@spindl/contracts";
import {
  asCount,
  CONVENTIONS,
  fieldsNamed,
  isBlank,
  plainName,
  REPLY,
  SIGNS,
} from "@spindl/contracts/paging-names";
import type { PageArgument } from "../paging.js";
import { type Page, recordAt } from "./page.js";
import { valueAt } from "./paths.js";

/**
 * A name, then `=`, `:`, a linking word or a space, then a value in quotes or up to the next space. Such as
 * `cursor="abc"` or `a start_index of 5000`.
 */
const IN_PROSE =
  /([a-z][\w-]{0,40})[`'"*]{0,3}(?: ?[:=]| (?:of|is|to|set to)\b| (?=["'`]|[\w-]*\d))[ *]{0,4}(?=(?:(["'`])([^\n]*?)\2|([^\s<]+)))/gi;
const LIKE_A_CURSOR = /(cursor|pagetoken|continuation)$|^next.*(token|marker|key)$/;
const LEADS_ON = /next|\b(more|again|continue|truncated)\b/i;

export interface Told {
  /** Where it stood. Later pages are read in the same place only. */
  place: string;
  /** Undefined where the place is empty, as on a last page. */
  value?: JsonValue;
  /** How many levels it stands above the records, as a field's `distance`. */
  distance?: number;
}

function ownName({ path }: PageArgument): string {
  return plainName(path.at(-1) ?? "");
}

function fromLink(link: JsonValue, argument: PageArgument): JsonValue | undefined {
  // Such as Asana's `next_page: { offset, uri }`.
  const own = Object.entries(isJsonObject(link) ? link : {}).find(
    ([key]) => plainName(key) === ownName(argument),
  );
  if (own) return own[1];
  const address = isJsonObject(link) ? (link.href ?? link.url ?? link.uri) : link;
  if (address === null) return null;
  if (typeof address === "string" && /^(https?:|\/|\?).*[?&=]/.test(address)) {
    const query = [...new URLSearchParams(address.slice(address.indexOf("?") + 1))];
    const { sure } = CONVENTIONS[argument.style];
    const isWanted = (name: string): boolean =>
      [ownName(argument), `page${ownName(argument)}`, ...sure].includes(name);
    return query.find(([name]) => isWanted(plainName(name)))?.[1];
  }
  if (typeof address !== "string" && typeof address !== "number") return undefined;
  const counts = argument.style === "page" || argument.style === "offset";
  return counts === (asCount(address) !== undefined) || argument.takes === "string" ? address : undefined;
}

/** Last first, as a server's hint follows the data. The name may be written in words: `Next page token: …`. */
function fromProse(prose: string, names: string[]): Told[] {
  const told: Told[] = [];
  for (const { 1: word = "", 3: quoted, 4: bare = "", index } of prose.matchAll(IN_PROSE)) {
    const [second = "", first = ""] = prose
      .slice(Math.max(0, index - 30), index)
      .trimEnd()
      .split(/\s/)
      .reverse();
    const spellings = [first + second + word, second + word, word].map(plainName);
    if (!spellings.some((name) => names.includes(name)) || /prev|current/.test(spellings[1] ?? "")) continue;
    told.unshift({ place: "prose", value: quoted ?? bare.replace(/[.,;)\]*]+$/, "") });
  }
  return told;
}

function configured(page: Page, next: string): Told[] {
  const path = next.split(".");
  const holders = [...page.envelopes, recordAt(page, -1)];
  const values = holders.map((holder) => valueAt(holder, path) as JsonValue | undefined);
  const inJson = values.flatMap((value) => (value === undefined ? [] : [{ place: next, value }]));
  return [...inJson, ...fromProse(page.prose, [plainName(next)])];
}

/** Whether a value only repeats the request, as `page: 2` mostly does in the reply to page 2. */
function isEcho(value: JsonValue, { style }: PageArgument, position: number): boolean {
  const count = asCount(value);
  if (count === undefined) return typeof value !== "string" || isBlank(value);
  return style === "page" || count <= position + 1;
}

const inFields = (fields: Field[]): Told[] =>
  fields
    .filter(({ name, value }) => name.endsWith("key") || value === null || !isJsonObject(value))
    .map(({ name, value, distance }) => ({ place: name, value, distance }));

/** A later place is looked at only if the caller asks on, as most pages tell it in the first. */
function* conventional(page: Page, argument: PageArgument, position: number): Iterable<Told> {
  const { fields, prose } = page;
  const own = ownName(argument);
  const isCursor = argument.style === "cursor";
  const names = [`next${own}`, ...CONVENTIONS[argument.style].next];
  const links = fieldsNamed(fields, REPLY.link).flatMap(({ name, value: link, distance }) => {
    const value = fromLink(link, argument);
    return value === undefined ? [] : [{ place: `${name} link`, value, distance }];
  });
  const named = [...links, ...inFields(fieldsNamed(fields, names))];
  yield* named.sort((one, other) => (one.distance ?? 0) - (other.distance ?? 0) || 0);

  const underOwnName = fieldsNamed(fields, isCursor ? [own, "cursor", "after"] : [own]).filter(
    ({ value, distance }) =>
      isCursor || (argument.style !== "lastId" && distance < Infinity && !isEcho(value, argument, position)),
  );
  yield* inFields(underOwnName);

  if (isCursor) {
    const last = recordAt(page, -1);
    for (const [key, value] of Object.entries(isJsonObject(last) ? last : {}))
      if ([...names, own, "cursor"].includes(plainName(key))) yield { place: "last record", value };
    yield* inFields(fields.filter(({ name }) => LIKE_A_CURSOR.test(name) && !SIGNS.notToken.test(name)));
  }
  yield* fromProse(prose, [...names, own]);
}

/** Every place that tells an argument's next value, best first. `current` is the value that asked for this page. */
export function* toldNext(
  page: Page,
  argument: PageArgument,
  current: unknown,
  next?: string,
): Iterable<Told> {
  const counts = argument.style !== "cursor" && argument.style !== "lastId";
  const position = asCount(current) ?? argument.first ?? (argument.style === "page" ? 1 : 0);
  const told = next === undefined ? conventional(page, argument, position) : configured(page, next);
  // A number in prose may be part of the data, and must not make the call skip pages.
  const isPlausible = ({ value }: Told): boolean =>
    argument.style === "page"
      ? asCount(value) === position + 1
      : (asCount(value) ?? 0) > position && LEADS_ON.test(page.prose);
  for (const one of told)
    if (one.place !== "prose" || !counts || isPlausible(one))
      yield { place: one.place, value: isBlank(one.value) ? undefined : one.value };
}
