// The names that servers use for paging. All are spelled as `plainName` gives them.
import { isJsonObject } from "./exact-json.js";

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

/** Arguments that set how long a piece of text is. */
export const TEXT_SIZES = names("maxlength maxchars maxcharacters");

/** What a reply says about itself. */
export const REPLY = {
  more: names("hasmore hasnextpage hasnext hasmorepages hasmoreresults moreresults moreavailable more"),
  last: names("islast islastpage lastpage last"),
  cut: names("truncated istruncated wastruncated resultstruncated incompleteresults"),
  total: names(
    "totalcount totalresults totalitems totalrecords totalrows totalsize totalelements totalentries totalhits total",
  ),
  totalPages: names("totalpages pagecount numpages lastpage pages"),
  pageNumber: names("page currentpage pagenumber"),
  /** A link to the next page, or the bare value for it. */
  link: names("next nextpage nexturl nextlink nextpageurl odatanextlink"),
  id: names("id uuid gid sid sha key"),
  records: names("items results records rows data values nodes edges entries hits value list"),
  notRecords: names("errors warnings columns fields headers links included includes facets"),
};

/** An object with one of these is an envelope, and no record. */
export const ABOUT_PAGING = [
  ...REPLY.more,
  ...REPLY.link,
  ...CONVENTIONS.cursor.next,
  ...names("cursor pageinfo pagination"),
];

/** The name of the member that identifies a record. */
export function idKeyOf(record: unknown): string | undefined {
  const keys = isJsonObject(record) ? Object.keys(record) : [];
  return REPLY.id.flatMap((name) => keys.filter((key) => plainName(key) === name))[0];
}
