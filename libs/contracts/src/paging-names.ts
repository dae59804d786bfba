// The names with which servers give their results in pages. All are spelled as `plainName` gives them.
import { isJsonObject, parseOrNothing } from "./exact-json.js";
import type { Field } from "./parts.js";

/** `text` is a place in a long text, which only the server can tell. */
export type Style = "cursor" | "lastId" | "page" | "offset" | "text";

/** `startAt`, `start_at` and `Start-At` are one name. */
export const plainName = (name: string): string => name.toLowerCase().replace(/[^a-z0-9]/g, "");

const names = (list: string): string[] => list.split(" ");

interface Convention {
  /** Arguments that mean paging wherever they stand. */
  sure: string[];
  /** Arguments that need a page size beside them, or a description that speaks of paging. */
  likely: string[];
  /** A description that shows such an argument to mean something else. */
  unless?: RegExp;
  /** The members of a reply that tell the argument's next value, best first. */
  next: string[];
}

const NEXT_PLACE = names("nextoffset nextstartindex nextstartat nextstart nextskip nextindex");

/** Where a tool has arguments of several styles, the earlier style is tried first. */
export const CONVENTIONS: Record<Style, Convention> = {
  cursor: {
    sure: names(
      "cursor startcursor nextcursor pagecursor aftercursor paginationcursor pagetoken nextpagetoken nexttoken " +
        "continuationtoken paginationtoken continuetoken exclusivestartkey",
    ),
    likely: names("after pageafter marker continue continuation next"),
    unless: /\b(dates?|time(stamp)?s?|iso|caret|mouse|css|editor|column|(text|cursor) position)\b/i,
    next: names(
      "nextcursor nextpagetoken nextpagecursor nexttoken nextcontinuationtoken nextmarker endcursor " +
        "lastevaluatedkey continuationtoken paginationtoken",
    ),
  },
  lastId: {
    sure: names("startingafter"),
    likely: names("startafter afterid lastid"),
    unless: /\b(dates?|time(stamp)?s?|iso)\b/i,
    next: names("nextcursor lastid"),
  },
  page: {
    sure: [],
    likely: names("page pagenumber pagenum pageno pageindex currentpage"),
    unless: /\b(pdf|slides?|tabs?|url|title|slug)\b/i,
    next: names("nextpage nextpagenumber"),
  },
  offset: {
    sure: [],
    likely: names("offset skip startat startindex startoffset pageoffset start from"),
    unless: /\b(dates?|time(stamp|zone)?s?|utc|epoch|(milli)?seconds|lines?|bytes?|pixels?|range)\b/i,
    next: NEXT_PLACE,
  },
  text: { sure: [], likely: names("startindex offset start startchar"), next: NEXT_PLACE },
};

export const SPEAKS_OF_PAGING =
  /\bpag(inat|ing|ed\b)|\b(next|previous|per|each) page|\bpage (of|number of) (the )?results|\bresults? page|(endcursor|next_?cursor)|\b(results|records|items|rows|entries) to skip/i;

/** Arguments that set how many records a page has, best first. */
export const PAGE_SIZES = names(
  "perpage pagesize pagelimit pagelen resultsperpage itemsperpage hitsperpage limit maxresults maxitems " +
    "maxrecords maxkeys first top take count size",
);

/** Arguments that bound the records too, but are no sign of paging. */
export const LIMITS = names(
  "maxrows rowlimit maxcount maxentries maxmatches maxlines numresults resultlimit topk topn",
);

/** Arguments that set how long a piece of text is. */
export const TEXT_SIZES = names("maxlength maxchars maxcharacters");

const THINGS = "(?:results?|items|records|rows|entries|elements|hits|matches|pages|lines|data)";

/** Members that tell whether a reply is all that there is. */
export const SIGNS = {
  more: new RegExp(`^(?:(?:has|is)?more${THINGS}?(?:available|exists?)?|hasmore.+|hasnext(?:page)?)$`),
  last: /^(?:(?:is)?last(?:page)?|isend|endofresults)$/,
  cut: new RegExp(
    `^(?:(?:${THINGS}|output|response|content)?(?:is|was)?(?:truncated|capped)|(?:is)?(?:incomplete|partial)${THINGS}?|(?:row|result)?limit(?:reached|exceeded)|exceededtransferlimit)$`,
  ),
  remaining: new RegExp(
    `^(?:num)?(?:${THINGS}?(?:remaining|omitted)|(?:remaining|omitted|truncated)(?:${THINGS}|item|row|record))(?:count)?$|^(?:more|truncated)count$`,
  ),
  total: new RegExp(
    `^(?:total(?!pages|lines)(?:count|size|found|available|${THINGS}(?:count)?)|nbhits|numfound)$`,
  ),
  next: /^next(?:page|offset|start\w*|\w*(?:cursor|token|marker|key)|(?:page|records)?(?:url|uri|link))$|^(?:endcursor|lastevaluatedkey|continuation(?:token)?)$/,
  /** Names under which a string may be a cursor, such as `nextpagetoken`. */
  token: /(?:token|cursor|marker|bookmark|continuation|scrollid)$/,
  /** Names under which a string is no cursor, however it looks. */
  notToken:
    /^(?:prev|start|first|before|current|has)|back|sync|delta|access|auth|refresh|csrf|session|(?<!scroll)id$|etag|hash|sha|checksum|signature|version|revision|name$|type$|kind$|query/,
};

/** What else a reply says about itself. */
export const REPLY = {
  totalPages: names("totalpages pagecount numpages lastpage pages"),
  pageNumber: names("page currentpage pagenumber"),
  /** A link to the next page, or the bare value for it. */
  link: names("next nextpage nexturl nextlink nextpageurl"),
  id: names("id uuid gid sid sha key"),
  records: names("items results records rows data values nodes edges entries hits value list"),
  notRecords: names("errors warnings columns fields headers links included includes facets"),
};

/** An object with one of these is an envelope, and no record. */
export const ABOUT_PAGING = [
  ...REPLY.link,
  ...CONVENTIONS.cursor.next,
  ...names(
    "cursor pageinfo pagination hasmore hasnextpage hasnext hasmorepages hasmoreresults moreresults moreavailable more",
  ),
];

/** The fields with one of these names: the nearest to the records first, and then in the order of the names. */
export function fieldsNamed(fields: Field[], wanted: string[]): Field[] {
  return fields
    .filter(({ name }) => wanted.includes(name))
    .sort(
      (one, other) => one.distance - other.distance || wanted.indexOf(one.name) - wanted.indexOf(other.name),
    );
}

/** A number of things, which servers and models also send as text. */
export function asCount(value: unknown): number | undefined {
  const number = typeof value === "string" && /^\d+$/.test(value) ? Number(value) : value;
  return typeof number === "number" && Number.isSafeInteger(number) && number >= 0 ? number : undefined;
}

/** Whether a cursor's value means "no more": `""`, `0`, `-1`, `null`, `{}` and the like. */
export const isBlank = (value: unknown): boolean =>
  isJsonObject(value)
    ? Object.keys(value).length === 0
    : /^(|0|-1|null|none|nil|undefined|false|n\/a)$/i.test(String(value));

/** More records than this are not parsed to see what a total counts. */
export const RECOUNT_BYTES = 4 * 1024 * 1024;

/** Whether a total counts something other than the records, such as the replies in threads, or sums a column. */
export function countsOtherThings(total: number, records: string[]): boolean {
  const nested = new Map<string, number>();
  const sums = new Map<string, number>();
  const values = records.map(parseOrNothing);
  for (const value of values) {
    for (const [key, member] of Object.entries(isJsonObject(value) ? value : {})) {
      if (typeof member === "number") sums.set(key, (sums.get(key) ?? 0) + member);
      if (isJsonObject(member)) values.push(member);
      for (const inner of Array.isArray(member) ? member.filter(isJsonObject) : []) {
        nested.set(key, (nested.get(key) ?? 0) + 1);
        values.push(inner);
      }
    }
  }
  const counts = [...nested.values(), [...nested.values()].reduce((sum, count) => sum + count, 0)];
  return [...counts, ...counts.map((count) => count + records.length), ...sums.values()].includes(total);
}

export const NARROWER = "Ask in narrower parts for the rest.";

/** The name of the member that identifies a record. */
export function idKeyOf(record: unknown): string | undefined {
  const keys = isJsonObject(record) ? Object.keys(record) : [];
  // The commonest name is also the best, and spares a look at the others.
  if (keys[0] === REPLY.id[0]) return keys[0];
  const plain = keys.map(plainName);
  const name = REPLY.id.find((one) => plain.includes(one));
  return name && keys[plain.indexOf(name)];
}
