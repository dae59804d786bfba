// Where a reply tells the value that asks for the next page.
import { isJsonObject, type JsonValue } from "@spindl/contracts";
import { CONVENTIONS, plainName, REPLY } from "@spindl/contracts/paging-names";
import type { PageArgument } from "../paging.js";
import { fieldsNamed } from "./fields.js";
import { type Page, recordAt } from "./page.js";
import { asCount, valueAt } from "./paths.js";

/** A name, then `=`, `:`, a linking word or a space, then a value in quotes or up to the next space. */
const IN_PROSE =
  /([a-z][\w-]{0,40})[`'"*]{0,3}(?: ?[:=]| (?:of|is|to|set to)\b| (?=["'`]|[\w-]*\d))[ *]{0,4}(?=(?:(["'`])([^\n]*?)\2|([^\s<]+)))/gi;
const LIKE_A_CURSOR =
  /^(?!prev|start|first|before|current|has|sync|nextsync).*(cursor|pagetoken|continuation)$/;
const LEADS_ON = /next|\b(more|again|continue|truncated)\b/i;
const NO_VALUE = /^(|0|-1|null|none|nil|undefined|false|n\/a)$/i;

export interface Told {
  /** Where it stood. Later pages are read in the same place only. */
  place: string;
  /** Undefined where the place is empty, as on a last page. */
  value?: JsonValue;
}

function ownName({ path }: PageArgument): string {
  return plainName(path.at(-1) ?? "");
}

function fromLink(link: JsonValue, argument: PageArgument): JsonValue | undefined {
  const address = isJsonObject(link) ? link.href : link;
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

function conventional(page: Page, argument: PageArgument): Told[] {
  const { fields, prose } = page;
  const own = ownName(argument);
  const isCursor = argument.style === "cursor";
  const names = [`next${own}`, ...CONVENTIONS[argument.style].next];
  // Under the argument's own name, a number is the page that was asked for, but a cursor is mostly the next.
  const lastResorts = isCursor ? [own, "cursor", "after"] : [];
  const inFields = (list: string[]): Told[] =>
    fieldsNamed(fields, list)
      .filter(({ name, value }) => name.endsWith("key") || value === null || !isJsonObject(value))
      .map(({ name, value }) => ({ place: name, value }));
  const links = fieldsNamed(fields, REPLY.link).flatMap(({ name, value: link }) => {
    const value = fromLink(link, argument);
    return value === undefined ? [] : [{ place: `${name} link`, value }];
  });
  const lookalikes = fields.map(({ name }) => name).filter((name) => isCursor && LIKE_A_CURSOR.test(name));
  const last = recordAt(page, -1);
  const cells = Object.entries(isCursor && isJsonObject(last) ? last : {})
    .filter(([key]) => [...names, own, "cursor"].includes(plainName(key)))
    .map(([, value]) => ({ place: "last record", value }));
  return [
    ...links,
    ...inFields(names),
    ...inFields(lastResorts),
    ...cells,
    ...inFields(lookalikes),
    ...fromProse(prose, [...names, own]),
  ];
}

/** Every place that tells an argument's next value, best first. `current` is the value that asked for this page. */
export function toldNext(page: Page, argument: PageArgument, current: unknown, next?: string): Told[] {
  const counts = argument.style !== "cursor" && argument.style !== "lastId";
  const told = next === undefined ? conventional(page, argument) : configured(page, next);
  const isEmpty = (value: JsonValue | undefined): boolean => NO_VALUE.test(String(value));
  const position = asCount(current) ?? argument.first ?? (argument.style === "page" ? 1 : 0);
  // A number in prose may be part of the data, and must not make the call skip pages.
  const isPlausible = ({ value }: Told): boolean =>
    argument.style === "page"
      ? asCount(value) === position + 1
      : (asCount(value) ?? 0) > position && LEADS_ON.test(page.prose);
  return told
    .filter((one) => one.place !== "prose" || !counts || isPlausible(one))
    .map(({ place, value }) => ({ place, value: isEmpty(value) ? undefined : value }));
}
