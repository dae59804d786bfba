// The one place that looks for signs of more: in all that lies around a table's records, and never inside them.
import { type Field, isJsonObject, type JsonValue, type Signs } from "@spindl/contracts";
import { asCount, fieldsNamed, isBlank, plainName, REPLY, SIGNS } from "@spindl/contracts/paging-names";
import { fieldsOf, proseFields } from "./fields.js";
import {
  cutNotice,
  edgeLines,
  linesAround,
  numberOf,
  portionIn,
  printedSize,
  quoted,
  standsOnce,
} from "./notices.js";

/** Formats in which a notice such as "Output truncated." cannot be taken for a record. */
const CLOSED_SHAPES = ["json", "jsonl", "map", "columns", "rows", "sheet", "python"];
/** With more words than this, a text is a document, and only its edges speak of the result. */
const BRIEF_CHARS = 600;
const MORE_IN_PROSE =
  /(?<!\b(?:no|if|whether|when) )\bmore (?:results|records|items|pages|rows|data) (?:are |is )?(?:available|exist)\b(?!\W{1,4}(?:no|false)\b)/i;
const NEXT_IN_PROSE =
  /^\W{0,4}next[ _]?(?:page[ _]?)?(?:cursor|token|page|offset)[*`"]{0,3}[:=][ *`"']{0,4}([\w+/=-]+)\S*(?<![,;{(])$/i;
const PAGE_IN_PROSE = /\bpage (\d+)(?: of |\/)(\d+)/i;
/** "Found 437 tickets:", "437 results found". The number may count only this result's records. */
const FOUND_IN_PROSE =
  /^\W{0,4}(?:found (\d[\d,]*)(?: [a-z]+){1,2} ?(?:[:.,(]|$)|(\d[\d,]*) (?:\w+ (?:found|in total|total)|total \w+)\b)/im;
/** Such as `b2Zmc2V0OjEwMA==`, but no word, date, address or UUID. */
const OPAQUE = /^(?=.*[a-z])(?=.*[A-Z].*[A-Z])(?=.*[\d=])[\w+/=-]{8,}$/;

export interface Around {
  envelopes: JsonValue[];
  /** The words around the records. */
  prose: string;
  /** The text that the table came from, where a notice may have passed for a record, or is one of its lines. */
  text?: Buffer;
  shape?: string;
  /** The dotted path of the records. */
  path: string;
  /** The paths of the objects that hold other tables. */
  others?: Set<string>;
  /** How many records there are. Lines of text are none. */
  count?: number;
}

const isNear = ({ distance }: Field): boolean => distance < Infinity;
const told = ({ path, value }: Field): string => `its field ${quoted(path)} is ${value}`;

function flagOf({ name, value }: Field): boolean | undefined {
  // `last_page: 1` is a page number, and does not mean true.
  const said =
    typeof value === "object" || (asCount(value) !== undefined && SIGNS.last.test(name)) ? "" : String(value);
  return /^(true|yes|1)$/i.test(said) || (/^(false|no|0)$/i.test(said) ? false : undefined);
}

/** Of the flags that tell whether there is more, the nearest to the records decides. Among equals, "more" does. */
function nearestFlag(fields: Field[]): { field: Field; hasMore: boolean } | undefined {
  const flags = fields.flatMap((field) => {
    const isLast = SIGNS.last.test(field.name);
    const tells =
      (isLast || SIGNS.more.test(field.name)) && (isNear(field) || /^(has|islast)/.test(field.name));
    const flag = tells ? flagOf(field) : undefined;
    return flag === undefined ? [] : [{ field, hasMore: flag !== isLast }];
  });
  return (
    flags.find(({ field, hasMore }) => hasMore && field.distance === flags[0]?.field.distance) ?? flags[0]
  );
}

/** Whether a member points to a next page. A plain `next` may also be a date, a version or a chapter. */
function leadsOn(field: Field): boolean {
  const { name, path, value } = field;
  if (!(name === "next" || name === "cursor" || SIGNS.next.test(name)) || SIGNS.notToken.test(name))
    return false;
  if (isBlank(value) || typeof value === "boolean" || !isNear(field)) return false;
  if (SIGNS.next.test(name)) return true;
  const address = String(isJsonObject(value) ? (value.href ?? "") : value);
  return (
    (name === "next" && /pag|cursor/i.test(path)) || /[?&].+=|page/.test(address) || OPAQUE.test(address)
  );
}

const looksLikeToken = ({ name, value }: Field): boolean =>
  typeof value === "string" &&
  !SIGNS.notToken.test(name) &&
  !isBlank(value) &&
  (SIGNS.token.test(name) || OPAQUE.test(value));

/** In an order or an account, a plain `total` or `remaining` is money. Beside a time to reset, it is a quota. */
function countsRecords({ name, distance }: Field, near: Field[]): boolean {
  if (name !== "total" && name !== "remaining") return true;
  const has = (names: RegExp): boolean =>
    near.some((one) => one.distance === distance && names.test(one.name));
  return has(/^(offset|startat|page|maxresults)$/) || !has(/^(id|currency|subtotal|tax|budget|reset.*)$/);
}

function statedTotal(near: Field[], recordsPath: string): number | undefined {
  const own = plainName(recordsPath.split(".").at(-1) ?? "");
  const names = ["total", `total${own}`, `${own}total`, `total${own}count`];
  return near
    .filter(
      (one) => SIGNS.total.test(one.name) || names.includes(one.name) || /\btotal\.value$/.test(one.path),
    )
    .sort(
      (one, other) =>
        one.distance - other.distance || Number(one.name === "total") - Number(other.name === "total"),
    )
    .map((one) => (countsRecords(one, near) ? asCount(one.value) : undefined))
    .find((total) => total !== undefined);
}

/** The lines in which the source may speak of its result. */
function spokenLines({ prose, text, count }: Around): string[] {
  const lines =
    prose.length <= BRIEF_CHARS ? prose.split("\n").filter(Boolean) : edgeLines(Buffer.from(prose));
  if (!text) return lines;
  const edges = count === undefined ? edgeLines(text) : linesAround(text);
  return [
    ...new Set([...lines, ...edges.filter((line) => standsOnce(line.replace(/\d.*/, "") || line, text))]),
  ];
}

type Said = Signs & { found?: number };

/** What the source says in sentences: in `spoken` lines, in `remarks` among its members, and at the edges of `text`. */
function saidInWords({ prose, text, count }: Around, spoken: string[], remarks: Buffer[]): Said {
  const lines = [...spoken, ...remarks.flatMap(edgeLines)];
  const more = lines.find((line) => MORE_IN_PROSE.test(line));
  const portion = portionIn(lines);
  const [, pageNumber, totalPages] = PAGE_IN_PROSE.exec(spoken.join("\n")) ?? [];
  const found = prose.length <= BRIEF_CHARS ? FOUND_IN_PROSE.exec(prose)?.slice(1).find(Boolean) : "";
  return {
    more: more && quoted(more),
    cut:
      [...(prose ? [Buffer.from(prose)] : []), ...remarks].map((remark) => cutNotice(remark)).find(Boolean) ??
      (text && (cutNotice(text, count !== undefined) ?? printedSize(text))),
    portion: portion && portion.last < portion.total ? portion.words : undefined,
    next: spoken.find((line) => !isBlank(NEXT_IN_PROSE.exec(line)?.[1]))?.split(/[:=]/)[0],
    total: portion?.total,
    found: numberOf(found),
    pageNumber: asCount(pageNumber),
    totalPages: asCount(totalPages),
  };
}

function numberNamed(fields: Field[], names: string[]): number | undefined {
  for (const { value } of fieldsNamed(fields, names)) if (asCount(value) !== undefined) return asCount(value);
  return undefined;
}

/** A member weighs more than words do. */
function signsOf(fields: Field[], words: Said, { path, count }: Around): Signs {
  const near = fields.filter(isNear);
  const cut = near.find((one) => SIGNS.cut.test(one.name) && flagOf(one));
  const flag = nearestFlag(fields);
  const remaining = near.find(
    (one) => SIGNS.remaining.test(one.name) && asCount(one.value) && countsRecords(one, near),
  );
  const more = remaining ?? (flag?.hasMore ? flag.field : undefined);
  const next = fields.find(leadsOn)?.path ?? words.next;
  // These count this result's records on some servers, and all on others.
  const found = numberNamed(near, ["count", "rowcount", "resultcount"]) ?? words.found ?? 0;
  return {
    more: more ? told(more) : flag ? undefined : words.more,
    isLast: flag?.hasMore === false,
    cut: cut ? told(cut) : words.cut,
    portion: words.portion,
    next: next && `its ${quoted(next)} points to a next page`,
    token: near.find(looksLikeToken),
    total: statedTotal(near, path) ?? words.total ?? (found > (count ?? Infinity) ? found : undefined),
    pageNumber: numberNamed(near, REPLY.pageNumber) ?? words.pageNumber,
    totalPages: numberNamed(near, REPLY.totalPages) ?? words.totalPages,
  };
}

/** All that is said around some records, and what it tells of the whole answer. */
export function signsAround(given: Around): { fields: Field[]; signs: Signs } {
  const around = CLOSED_SHAPES.includes(given.shape ?? "") ? { ...given, text: undefined } : given;
  const { envelopes, prose, text, path, others } = around;
  const spoken = prose || text ? spokenLines(around) : [];
  const fields = envelopes.flatMap((one) => fieldsOf(one, path, others));
  if (spoken.length > 0) fields.push(...proseFields(spoken, text ?? Buffer.from(prose)));
  fields.sort((one, other) => one.distance - other.distance || 0);
  const remarks = fields
    .filter((one) => isNear(one) && typeof one.value === "string" && one.value.includes(" "))
    .map(({ value }) => Buffer.from(value as string));
  const words = prose || text || remarks.length > 0 ? saidInWords(around, spoken, remarks) : {};
  return { fields, signs: signsOf(fields, words, around) };
}
